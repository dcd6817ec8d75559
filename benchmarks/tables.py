"""Markdown for the benchmarks."""


def markdown(rows):
    """Return a table whose header is the first row."""
    header, *body = rows
    lines = [header, ["---"] * len(header), *body]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
