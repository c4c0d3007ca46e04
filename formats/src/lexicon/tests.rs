use super::*;
use crate::alphabet::Alphabet;
use crate::dela::Entry;

#[test]
fn look_up_follows_the_case_rule_and_rebuilds_lemmas() {
    let alphabet = Alphabet::new(None, false);
    let mut builder = LexiconBuilder::default();
    for line in ["peter,.V", "Peter,.N", "pets,pet.N:p", "pet,.N:s", "pet shop,.N:s", "pet,.N:s"] {
        builder.add(&Entry::parse(line).unwrap(), 0).unwrap();
    }
    let bytes = builder.to_bytes(&alphabet);
    let lexicon = Lexicon::new(&bytes).unwrap();
    let found = |text| {
        let mut lines = Vec::new();
        lexicon.prefixes(text, &alphabet, &mut String::new(), |hit| {
            for reading in hit.readings {
                let mut lemma = String::new();
                lexicon.write_lemma(hit.form, reading, &mut lemma);
                lines.push(format!("{},{lemma}.{}", hit.form, lexicon.codes(reading.codes)));
            }
        });
        lines.sort();
        lines
    };
    assert_eq!(found("peter"), ["pet,pet.N:s", "peter,peter.V"]);
    assert_eq!(found("PETER"), ["Peter,Peter.N", "pet,pet.N:s", "peter,peter.V"]);
    assert_eq!(found("Pets"), ["pet,pet.N:s", "pets,pet.N:p"]);
    for (text, forms) in
        [("PETER", &["Peter", "peter"][..]), ("Peter", &["Peter", "peter"]), ("Pet Shop", &["pet shop"]), ("pete", &[])]
    {
        let mut found = Vec::new();
        lexicon.matches(text, &alphabet, &mut String::new(), |hit| found.push(hit.form.to_owned()));
        assert_eq!(found, forms);
    }
    let pet = Prefix::default().then(Prefix::key("PET", &alphabet));
    assert!(lexicon.outlook(pet).continues && lexicon.outlook(pet.then(Prefix::key("Shop", &alphabet))).complete);
    assert_eq!(["pet", "Peter", "pets", "pe"].map(|lemma| lexicon.may_have_lemma(lemma)), [true, true, false, false]);
    assert!(lexicon.has_code("V") && !lexicon.has_code("p"));
}
