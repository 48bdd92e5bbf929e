"""`fapmip info`."""

from fapmip.cli import options


@options.reads_network()
def command(
    network: options.Network,
    json: options.Json = False,
    *,
    source: options.Source,
) -> None:
    """Read a network and show its sizes and how each column was understood."""
    from fapmip.formats.overview import describe, description_text

    facts = describe(source.load(network))
    facts["tables"] = [each._asdict() for each in source.reading.account]
    if json:
        options.print_json(facts)
    else:
        print(description_text(facts))
