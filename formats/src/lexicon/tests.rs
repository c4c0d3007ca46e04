use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::*;
use crate::Error;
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

fn add(builder: &mut LexiconBuilder, form: &str, codes: &str, dictionary: u16) {
    builder.add(&Entry { form: form.into(), lemma: form.into(), codes: codes.into() }, dictionary).unwrap();
}

/// Forms over letters of every width, with states of one arc and of dozens, and the codes of each.
fn random_forms(rng: &mut Rng, count: usize) -> BTreeMap<String, BTreeSet<String>> {
    let letters: Vec<char> = ('a'..='z').chain("0123456789éÿ -'AÉœЯя中𐐨".chars()).collect();
    let mut forms = BTreeMap::<_, BTreeSet<_>>::new();
    for _ in 0..count {
        let choices = [3, 41, letters.len()][rng.usize(..3)];
        let form: String = (0..rng.u8(1..7)).map(|_| letters[rng.usize(..choices)]).collect();
        forms.entry(form).or_default().insert(rng.char('A'..='C').to_string());
    }
    forms
}

fn builder_of(forms: &BTreeMap<String, BTreeSet<String>>) -> LexiconBuilder {
    let mut builder = LexiconBuilder::default();
    for (form, codes) in forms {
        codes.iter().for_each(|codes| add(&mut builder, form, codes, 0));
    }
    builder
}

/// The forms that match `text`, and their codes.
fn matches(lexicon: &Lexicon, text: &str, alphabet: &Alphabet) -> Result<BTreeMap<String, BTreeSet<String>>, Error> {
    let mut found = BTreeMap::new();
    lexicon.try_matches(text, alphabet, &mut String::new(), |hit| {
        let codes = hit.readings.iter().map(|reading| lexicon.codes(reading.codes).to_owned());
        found.insert(hit.form.to_owned(), codes.collect());
    })?;
    Ok(found)
}

/// Whether the filters let every prefix of `form` through.
fn passes_filters(lexicon: &Lexicon, form: &str, alphabet: &Alphabet) -> bool {
    let mut keys = alphabet.tokens(form).filter(|&token| token != " ").map(|token| Prefix::key(token, alphabet));
    let passes = |(prefix, is_complete)| {
        let Outlook { complete, continues } = lexicon.outlook(prefix);
        if is_complete { complete } else { continues }
    };
    Prefix::all(form, alphabet).all(passes)
        && keys.next().zip(keys.next()).is_none_or(|(first, second)| lexicon.pairs.may_hold(first, second))
}

#[test]
fn a_lexicon_has_exactly_its_forms() {
    let mut rng = Rng::with_seed(1);
    // These sizes need numbers of one, two and three bytes.
    for (count, char_by_char) in [(0, false), (5, false), (500, true), (500, false), (30_000, false)] {
        let (forms, alphabet) = (random_forms(&mut rng, count), Alphabet::new(None, char_by_char));
        let bytes = builder_of(&forms).to_bytes(&alphabet);
        let lexicon = Lexicon::new(&bytes).unwrap();
        for (form, codes) in &forms {
            assert_eq!(&matches(&lexicon, form, &alphabet).unwrap()[form], codes);
            assert!(passes_filters(&lexicon, form, &alphabet), "{form}");
        }
        for text in random_forms(&mut rng, 100).into_keys().flat_map(|text| [text.to_uppercase(), text]) {
            let expected = forms.iter().filter(|(form, _)| alphabet.matches(form, &text));
            assert!(matches(&lexicon, &text, &alphabet).unwrap().iter().eq(expected), "{text}");
            assert_eq!(lexicon.may_have_lemma(&text), forms.contains_key(&text));
        }
    }
}

#[test]
fn an_extended_lexicon_is_that_of_all_its_entries() {
    let (mut rng, alphabet) = (Rng::with_seed(2), Alphabet::new(None, false));
    for count in [0, 1, 30, 2000] {
        let mut direct = builder_of(&random_forms(&mut rng, count));
        let base = direct.to_bytes(&alphabet);
        let mut extended = LexiconBuilder::from_lexicon(&Lexicon::new(&base).unwrap(), |rank| rank).unwrap();
        assert!(extended.to_bytes(&alphabet) == base);
        for form in random_forms(&mut rng, 300).keys() {
            [&mut direct, &mut extended].into_iter().for_each(|builder| add(builder, form, "N", 1));
        }
        assert!(extended.to_bytes(&alphabet) == direct.to_bytes(&alphabet));
    }
}

/// A lexicon of each word of `len` letters, all `a` or `b`, followed by "-lo" or "-lo-ia"; and of one other compound.
fn stems_with_clitics(len: usize, alphabet: &Alphabet) -> Vec<u8> {
    let mut builder = LexiconBuilder::default();
    let readings = [builder.reading(0, 0, "", "V")];
    let mut state = builder.state(&readings, &[]);
    for (rank, letter) in "-lo-ia".char_indices().rev() {
        state = builder.state(if rank == 3 { &readings } else { &[] }, &[(letter, state)]);
    }
    for _ in 1..len {
        state = builder.state(&[], &[('a', state), ('b', state)]);
    }
    builder.add_forms(&[('a', state), ('b', state)]);
    add(&mut builder, "abba de ouro", "N", 0);
    builder.to_bytes(alphabet)
}

#[test]
fn millions_of_compound_words_are_filtered_by_their_tails() {
    let alphabet = Alphabet::new(None, false);
    let bytes = stems_with_clitics(24, &alphabet);
    assert!(bytes.len() < 1000);
    let (lexicon, stem) = (Lexicon::new(&bytes).unwrap(), "ab".repeat(12));
    for (form, is_held) in [
        (format!("{stem}-lo"), true),
        (format!("{stem}-lo-ia"), true),
        ("abba de ouro".into(), true),
        (format!("{stem}-la"), false),
        (format!("{stem} de ouro"), false),
    ] {
        assert_eq!(passes_filters(&lexicon, &form, &alphabet), is_held, "{form}");
        assert_eq!(matches(&lexicon, &form, &alphabet).unwrap().len(), usize::from(is_held), "{form}");
    }
    assert!(matches(&lexicon, "other-lo", &alphabet).unwrap().is_empty());
}

#[test]
fn countless_forms_are_never_listed() {
    let bytes = stems_with_clitics(70, &Alphabet::new(None, false));
    let lexicon = Lexicon::new(&bytes).unwrap();
    assert!(matches!(LexiconBuilder::from_lexicon(&lexicon, |rank| rank), Err(Error::Limit(_))));
}

#[test]
fn the_longest_form_needs_no_deep_recursion() {
    let (alphabet, form) = (Alphabet::new(None, false), "a".repeat(MAX_FORM_LEN));
    let mut builder = LexiconBuilder::default();
    add(&mut builder, &form, "N", 0);
    let base = builder.to_bytes(&alphabet);
    let mut builder = LexiconBuilder::from_lexicon(&Lexicon::new(&base).unwrap(), |rank| rank).unwrap();
    add(&mut builder, &form, "V", 1);
    let bytes = builder.to_bytes(&alphabet);
    assert_eq!(matches(&Lexicon::new(&bytes).unwrap(), &form, &alphabet).unwrap()[&form].len(), 2);
}

#[test]
fn later_arrays_are_ignored() {
    let (alphabet, forms) = (Alphabet::new(None, false), random_forms(&mut Rng::with_seed(3), 1));
    let bytes = [builder_of(&forms).to_bytes(&alphabet), 8u64.to_le_bytes().into(), vec![7; 8]].concat();
    let form = forms.keys().next().unwrap();
    assert_eq!(matches(&Lexicon::new(&bytes).unwrap(), form, &alphabet).unwrap(), forms);
}

#[test]
fn no_changed_byte_causes_a_panic() {
    let (alphabet, forms) = (Alphabet::new(None, false), random_forms(&mut Rng::with_seed(4), 12));
    let (sound, mut refusals) = (builder_of(&forms).to_bytes(&alphabet), 0);
    for at in 0..sound.len() {
        for flipped in (0..8).map(|bit| 1 << bit).chain([0xff]) {
            let mut bytes = sound.clone();
            bytes[at] ^= flipped;
            let Ok(lexicon) = Lexicon::new(&bytes) else { continue };
            for text in forms.keys().flat_map(|form| [form.clone(), form.to_uppercase()]) {
                refusals += usize::from(matches(&lexicon, &text, &alphabet).is_err());
            }
            lexicon.may_have_lemma("");
            if let Ok(mut builder) = LexiconBuilder::from_lexicon(&lexicon, |rank| rank) {
                Lexicon::new(&builder.to_bytes(&alphabet)).unwrap();
            }
        }
    }
    assert!(refusals > 0);
}
