//! A compressed dictionary of more forms than could ever be listed.

use grammarc::Builder;
use grammarc_formats::image::Image;

#[test]
fn countless_simple_words_are_looked_up_also_after_an_extension() {
    // Every word of 40 letters, each `a` or `é`.
    let mut bin = vec![1, 1, 3, 0, 0, 0, 0, 0, 9];
    for _ in 0..40 {
        let [high, low] = (bin.len() as u16 + 9).to_be_bytes();
        bin.extend([4, 0, b'a', high, low, 0, 0xe9, high, low]);
    }
    bin.extend([1, 0]);
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    std::fs::write(path("all.bin"), bin).unwrap();
    std::fs::write(path("all.inf"), "1\n37s.N\n").unwrap();
    std::fs::write(path("first-.dic"), "a,.DET\n").unwrap();
    Builder::new().dictionary(path("all.bin")).build().unwrap().write(path("l.gram")).unwrap();
    let built = Builder::new().language(path("l.gram")).dictionary(path("first-.dic")).build().unwrap();

    let image = Image::from_bytes(built.bytes()).unwrap();
    let language = image.language();
    let (lexicon, mut found) = (image.lexicon(language.lexicon.unwrap()).unwrap(), Vec::new());
    lexicon.prefixes(&"AÉ".repeat(21), &language.alphabet(), &mut String::new(), |hit| {
        let mut lemma = String::new();
        lexicon.write_lemma(hit.form, &hit.readings[0], &mut lemma);
        found.push((hit.readings[0].dictionary, hit.len, lemma, lexicon.codes(hit.readings[0].codes)));
    });
    found.sort();
    assert_eq!(found, [(0, 1, "a".into(), "DET"), (1, 60, "aéas".into(), "N")]);
}
