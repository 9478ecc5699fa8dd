"""Text in many scripts. The figures are those of FriBiDi, hb-shape and hb-view, for
Debian's Noto fonts."""

import unicodedata

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw

from tests.render.system_fonts import NOTO, need_noto, tiny_font
from zoomer.fonts import FontStack, default_font
from zoomer.fonts.fallback import choose_font
from zoomer.render.label import label
from zoomer.render.lettering import Lettering
from zoomer.render.paragraph import analyze

LETTERING = Lettering(16, NOTO)


def from_the_left(text):
    """The indices of its characters."""
    paragraph = analyze(text, NOTO)
    runs = paragraph.runs(range(len(paragraph.graphemes)))
    return [i for run in runs for i in range(run.start, run.stop)[:: 1 - 2 * run.right_to_left]]


def glyph_names(line):
    return [glyph.font.get_glyph_name(glyph.id) for glyph in line.glyphs]


def font_of(grapheme, fonts=NOTO):
    return analyze(f"a {grapheme}", fonts).graphemes[2].choice.font.stem.partition("[")[0]


def ink_box(mask):
    rows, columns = np.nonzero(mask > 64)
    return np.array([columns.min(), columns.max(), rows.min(), rows.max()])


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("go שלום עולם now", "0 1 2 11 10 9 8 7 6 5 4 3 12 13 14 15"),
        ("שלום 12 עולם", "11 10 9 8 7 5 6 4 3 2 1 0"),
        ("אב (cd) גד!", "10 9 8 7 6 4 5 3 2 1 0"),
        ("ab (גד) 1.5% ef", "0 1 2 3 5 4 6 7 8 9 10 11 12 13 14"),
        ("אב cd [ef] גד", "12 11 10 3 4 5 6 7 8 9 2 1 0"),
        ("عام 1980-1990 م", "14 13 9 10 11 12 8 4 5 6 7 3 2 1 0"),
    ],
)
def test_mixed_directions_are_set_in_reading_order(text, order):
    assert from_the_left(text) == [int(index) for index in order.split()]


def test_an_isolate_does_not_give_the_paragraph_its_direction():
    assert [i for i in from_the_left("\u2067אב\u2069 c!") if i not in (0, 3)] == [2, 1, 4, 5, 6]


def test_text_that_reads_like_the_report_of_its_levels_is_only_text():
    text = "levels: [Level(7)]"
    assert from_the_left(text) == list(range(len(text)))


def test_a_wrapped_line_keeps_its_paragraphs_direction():
    need_noto()
    first = "אחת שתיים שלוש"
    _, second = LETTERING.wrap(f"{first} set (סוף)!", LETTERING.width(first) + 1)
    names = glyph_names(second)
    assert names[:2] == ["exclam", "parenleft"]
    assert names[-5:] == ["parenright", "space", "s", "e", "t"]


def test_each_paragraph_has_its_own_direction():
    first, second = LETTERING.wrap("אב!\nab!", 200)
    assert glyph_names(first)[0] == glyph_names(second)[-1] == "exclam"


@pytest.mark.parametrize(
    ("text", "ids", "width"),
    [
        ("سلام عليكم", [770, 560, 1492, 670, 10, 3, 769, 705, 1077], 4373),
        ("क्षितिज", [4036, 4154, 4030, 3989, 3939], 2618),
        ("কোথায়", [450, 20, 54, 36, 54, 70], 2956),
        ("கொடு", [46, 18, 41, 116], 3366),
        ("ថ្លៃថ្នូរ", [109, 42, 198, 42, 185, 93, 54], 1846),
        ("ကြောင်း", [372, 198, 4, 368, 8, 381, 379], 3422),
        ("น้ำ", [71, 59, 49, 86], 1019),
    ],
)
def test_letters_join_and_reorder(text, ids, width):
    need_noto()
    line = Lettering(1000, NOTO).line(text)
    assert [glyph.id for glyph in line.glyphs] == ids
    assert line.width == pytest.approx(width, abs=3)  # hb-shape rounds each advance.


def test_scripts_that_share_a_font_are_shaped_apart():
    assert glyph_names(LETTERING.line("ab क्षितिज"))[3:] == glyph_names(LETTERING.line("क्षितिज"))


def test_the_ink_lies_where_hb_view_puts_it():
    need_noto()
    mask = label("بِسْمِ سلام", Lettering(40, NOTO), (900, 900)).text
    left, right, top, bottom = ink_box(mask)
    ink = mask[top : bottom + 1, left : right + 1] / 255
    eighths = [part.sum() for half in np.array_split(ink, 2) for part in np.array_split(half, 4, 1)]
    assert ink.shape == (45, 150)
    assert eighths == pytest.approx([196, 63, 72, 117, 170, 125, 182, 169], abs=4)


@pytest.mark.parametrize(
    ("text", "size", "room", "shape", "box", "ink"),
    [
        ("Seahorse valley", 45, (1764, 540), (86, 396), [33, 363, 25, 69], 3564),
        (
            "A well-known dive, 1,000,000 times deeper than the valley "
            "of the seahorses, into an office of AVATARs",
            *(30, (1176, 360), (99, 869), [21, 847, 16, 84], 9911),
        ),
    ],
)
def test_latin_keeps_the_look_of_the_releases(text, size, room, shape, box, ink):
    """They hinted the outlines, which moves an edge by up to a pixel."""
    mask = label(text, Lettering(size), room).text
    assert mask.shape == shape and np.abs(ink_box(mask) - box).max() <= 1
    assert mask.sum() / 255 == pytest.approx(ink, rel=0.05)


@pytest.mark.parametrize(
    "sequence",
    [
        "1\ufe0f\u20e3",
        "#\u20e3",
        "©\ufe0f",
        "❤\ufe0f",
        "👍🏽",
        "🇯🇵",
        "👨\u200d👩\u200d👧",
        "🏳\ufe0f\u200d🌈",
        "🏴\U000e0067\U000e0062\U000e0073\U000e0063\U000e0074\U000e007f",
    ],
)
def test_an_emoji_sequence_is_one_picture(sequence):
    need_noto()
    (glyph,) = LETTERING.line(sequence).glyphs
    assert glyph.id and font_of(sequence) == "NotoColorEmoji"


def test_what_follows_an_emoji_is_plain_text():
    need_noto()
    assert font_of("©") == font_of("1") == "NotoSans"
    assert LETTERING.width("😀 12") == LETTERING.width("😀") + LETTERING.width(" 12")


def test_a_letter_goes_to_the_font_that_has_its_mark_too(tmp_path):
    fonts = FontStack(tiny_font(tmp_path / "Own.ttf", "q"), ())
    assert (font_of("q", fonts), font_of("q\u0323", fonts)) == ("Own", "NotoSans")


def test_a_letter_shows_although_no_font_has_its_mark():
    need_noto()
    base, mark = LETTERING.line("ก\u20dd").glyphs
    assert (base.id, mark.id) == (LETTERING.line("ก").glyphs[0].id, 0)


def test_debians_packages_have_every_script_of_the_first_release():
    """One character of each of its fonts."""
    need_noto()
    for character in "aعԱঅनጸაઅਅשಅកກഅကଅඅஅఅไ🚀🥰🜁":
        font, flaws = choose_font(character, FontStack())
        assert font.name.startswith("Noto") and not any(flaws)


def test_a_missing_character_gets_the_default_fonts_box(tmp_path):
    font, flaws = choose_font("\u0378", FontStack(tiny_font(tmp_path / "a.ttf", "a"), ()))
    assert font == default_font() and flaws.boxes == 1


@pytest.mark.parametrize(
    "words",
    [
        "เต็ม ไป ด้วย รูป ทรง ที่ สวยงาม น่า ประหลาด ใจ อย่าง ยิ่ง สำหรับ ทุก คน",
        "ມະນຸດ ທຸກຄົນ ເກີດ ມາ ມີ ກຽດສັກສີ ແລະ ສິດທິ ເສລີພາບ",
        "មនុស្ស ទាំងអស់ កើតមក មាន សេរីភាព និង សមភាព",
        "လူ တိုင်း သည် တူညီ လွတ်လပ် သော ဂုဏ်သိက္ခာ ဖြင့်",
        "「マ ン デ ル」 は、 ちょっ と デー タ で す。 😀 図",
    ],
)
def test_text_without_spaces_breaks_only_where_its_script_allows(words):
    need_noto()
    words = words.split()
    text, ends = "".join(words), set(np.cumsum([len(word) for word in words]))
    longest = max(map(LETTERING.width, words))
    for width in np.linspace(longest + 1, 3 * longest, 8):
        lines = LETTERING.wrap(text, width)
        assert len(lines) > 1 and set(np.cumsum([len(line.text) for line in lines])) <= ends


def test_balancing_breaks_no_word_that_fits(monkeypatch):
    need_noto()
    monkeypatch.setattr("zoomer.render.label._typeset", lambda lines, *_: lines)
    text = "ประหลาดใจ"
    lines = label.__wrapped__(text, LETTERING, (round(LETTERING.width(text)) + 16, 200))
    assert [line.text for line in lines] == ["ประหลาด", "ใจ"]


@pytest.mark.parametrize("text", ["word " * 60, "x" * 300, "q\u0323" * 200, "שלום עולם " * 30])
def test_long_text_wraps_and_loses_nothing(text):
    lines = LETTERING.wrap(text, 200)
    assert max(line.width for line in lines) <= 200
    assert "".join(line.text for line in lines).replace(" ", "") == text.replace(" ", "")
    fitted = label(text, LETTERING, (200, 120))
    assert fitted.width <= 200 and fitted.height <= 130


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.text(st.characters() | st.sampled_from("a 1(אع\u0651क\u094dก😀\u200d\u202e\u2067\n\ud800")),
    st.integers(-5, 100),
)
def test_any_text_is_set_and_keeps_its_visible_characters(text, width):
    def visible(text):
        kept = (c for c in text if not c.isspace() and unicodedata.category(c) not in ("Cc", "Cs"))
        return sorted(unicodedata.normalize("NFKD", "".join(kept)))

    assert visible("".join(line.text for line in LETTERING.wrap(text, width))) == visible(text)
    assert label(text, LETTERING, (width, 100)).height > 0


@pytest.mark.parametrize("text", ["ថ្នូ", "q" + "\u0302" * 5])
def test_the_plate_grows_to_hold_stacked_marks(text):
    need_noto()
    mask = label(text, Lettering(40, NOTO), (900, 900)).text
    assert mask.any() and not mask[:4].any() and not mask[-4:].any()


def test_a_line_is_drawn_on_its_baseline_in_its_ink():
    picture = Image.new("RGB", (60, 40), "blue")
    Lettering(20).draw(ImageDraw.Draw(picture), (10, 30), "H", "red")
    left, _, top, bottom = ink_box(np.asarray(picture)[..., 0])
    assert (left, top, bottom) == (12, 15, 29)  # A capital is 0.714 em high: 14.3 rows.
    assert picture.getpixel((0, 0)) == (0, 0, 255)


@pytest.mark.parametrize("flavor", ["woff", "woff2"])
def test_a_web_font_sets_text_as_its_original_does(flavor, tmp_path):
    from fontTools.ttLib import TTFont

    font = TTFont(original := tiny_font(tmp_path / "a.ttf", "\U000f2000"))
    font.flavor = flavor
    font.save(packed := tmp_path / f"a.{flavor}")
    masks = (
        label("\U000f2000", Lettering(30, FontStack(each)), (99, 99)).text
        for each in (original, packed)
    )
    assert np.array_equal(*masks)
