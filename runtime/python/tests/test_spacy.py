from pathlib import Path

import spacy


def test_matches_become_spans(measures: Path) -> None:
    nlp = spacy.blank("en")
    nlp.add_pipe("grammar_run", config={"image": str(measures), "label": "MEASURE", "options": {"outputs": "merge"}})
    text = "🦢 It took 3 tons over 12 miles."
    piped, empty = nlp.pipe([text, "Nothing."])
    for doc in (nlp(text), piped):
        group = doc.spans["grammar"]
        assert [(span.text, span.label_) for span in group] == [("3 tons", "MEASURE"), ("12 miles", "MEASURE")]
        assert [variables["value"] for variables in group.attrs["variables"]] == ["3", "12"]
    assert len(empty.spans["grammar"]) == 0
