import pytest

from fapmip.model import Exclusion, InputError, Problem, Request


def test_an_exclusion_of_a_zone_binds_its_requests_and_no_namesake():
    requests = [Request("a", [1, 2], zone="hall"), Request("hall", [1, 2], zone="foyer")]
    problem = Problem(requests, exclusions=[Exclusion(1, 1, zone="hall")])
    assert [problem.domains[each].tolist() for each in problem.request_domain] == [[2], [1, 2]]
    with pytest.raises(InputError, match="yard, which is no request's zone"):
        Problem(requests, exclusions=[Exclusion(1, 1, zone="yard")])
