import pytest

from fapmip.formats import read

PAIRS = (97_835, 76_979, 78_635, 56_940, 65_590, 44_790, 391_821, 97_835, 1_568_246)


@pytest.mark.parametrize(("number", "pairs"), list(enumerate(PAIRS, 1)))
def test_each_network_binds_its_published_number_of_pairs(number, pairs):
    assert read(f"philadelphia-p{number}").pairs_per_rule.sum() == pairs


def test_p8_keeps_more_cells_off_adjacent_channels_than_p1():
    assert (read("P8").rules.distance == 2).sum() > (read("p1").rules.distance == 2).sum()
