"""How form fields read numbers."""

READ = """async ([parser, texts]) => {
    const parse = (await import("/static/js/lib/numbers.js"))[parser];
    return texts.map((text) => {
        try { return parse(text) } catch (error) { return error.message }
    });
}"""

NUMBERS = {
    "0,25": 0.25,
    "0,125": 0.125,
    "1e-3": 0.001,
    "1 / 3": 1 / 3,
    "−2.5": -2.5,
    "\u00a0.5 ": 0.5,
    "2×10⁻³": 0.002,
    "10^3": 1000,
    "1,5E+2": 150,
}
NOT_NUMBERS = [
    "",
    "1,000",
    "1 000",
    "1.000,5",
    "1/0",
    "1/2/3",
    "1e999",
    "NaN",
    "0x10",
    "2²",
    "1 1/2",
]
LISTS = {"1; 2,5": [1, 2.5], "1, 2 3": [1, 2, 3], "1,2,3": [1, 2, 3], "0.1,0.2": [0.1, 0.2]}
NOT_LISTS = ["1,2", "0,1,0,2", "1; two"]


def test_numbers_are_read_as_people_write_them_and_two_readings_are_refused(page):
    page.goto("/editor")
    for parser, good, bad in (
        ("parseNumber", NUMBERS, NOT_NUMBERS),
        ("parseNumberList", LISTS, NOT_LISTS),
    ):
        assert page.evaluate(READ, [parser, list(good)]) == list(good.values())
        answers = dict(zip(bad, page.evaluate(READ, [parser, bad]), strict=True))
        assert {text: it for text, it in answers.items() if not isinstance(it, str)} == {}
