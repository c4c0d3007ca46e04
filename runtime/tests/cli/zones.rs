//! Morphological zones among words that share a class, whose outcomes must not be confused.

use grammarc::Builder;

use crate::support::{Project, linked, merged};

#[test]
fn a_zone_goes_on_only_into_the_tokens_that_it_reads() {
    let paths = "$< | <LETTER> | <LETTER> | $> | x || $< | <LETTER> | <LETTER> | - | b | $>";
    assert_eq!(merged(paths, "; ab x cd-b ef-c gh,b ijk x lm-b no x"), ["ab x", "cd-b", "lm-b", "no x"]);
}

#[test]
fn a_zone_goes_on_over_a_space() {
    assert_eq!(merged("$< | a | <TOKEN> | b | $>", "; a b a c a\nb a§b"), ["a b", "a b", "a§b"]);
}

#[test]
fn outputs_in_a_zone_keep_their_place_in_each_word() {
    let paths = "$< | <LETTER> | s/- | $> || $< | <LETTER> | <LETTER> | s/- | $>";
    assert_eq!(merged(paths, "; as , its , us , is"), ["a-s", "it-s", "u-s", "i-s"]);
}

#[test]
fn a_dictionary_word_in_a_zone_is_looked_up_for_each_word() {
    assert_eq!(merged("$< | un | <A> | $>", "; unable , uncat , unold , unzip ,"), ["unable", "unold"]);
}

#[test]
fn a_path_that_stops_inside_a_token_outweighs_none() {
    for order in [[3, 4], [4, 3]] {
        let boxes: [(&str, &[usize]); 5] =
            [("$<", &order), ("<WORD>/${1}$", &[5]), ("<E>", &[5]), ("$>", &[6]), ("unold", &[1])];
        let project = Project::new();
        project.build(project.english().grammar(project.file("main.grf", linked(&[2], &boxes))));
        assert_eq!(project.locate("--outputs merge", "unold x"), ["unold"]);
    }
}

#[test]
fn a_loop_in_a_zone_goes_through_many_tokens() {
    let boxes: [(&str, &[usize]); 6] =
        [("$<", &[3]), ("<LETTER>+.+-", &[3, 4]), ("@", &[5]), ("<LETTER>", &[5, 6]), ("$>", &[7]), ("!", &[1])];
    let project = Project::new();
    project.build(Builder::new().grammar(project.file("main.grf", linked(&[2], &boxes))));
    let text = "; a.b-c.d@ef ! a.b-c,d@ef ! a.b-c.d ef ! a.b-c.d@ef.g ! a.b-c.d@ef ! a.b @ef ! x@y!";
    let found = project.locate("", text);
    let whole: Vec<_> = found.iter().filter(|found| found.starts_with(['a', 'x'])).collect();
    assert_eq!(whole, ["a.b-c.d@ef !", "a.b-c.d@ef !", "x@y!"]);
    assert_eq!(found.iter().filter(|found| *found == "d@ef !").count(), 1);
}

#[test]
fn zones_that_open_together_share_their_weights() {
    // The heavier path comes second, and removes the first, though each leaves by a `$>` of its own.
    let paths = "$< | <LETTER>/${1}$ | $> | <E>/${5}$light || $< | a/${2}$ | $> | <E>/${5}$heavy";
    assert_eq!(merged(paths, "a b"), ["aheavy", "blight"]);
    assert_eq!(Project::of(paths).locate("", "a b"), ["a", "b"]);
}

#[test]
fn a_zone_is_left_by_the_exit_of_its_own_path() {
    let paths = "$< | a | $> | x/1 || $< | b | $> | y/2";
    assert_eq!(merged(paths, "a y b x a x b y"), ["a 1x", "b 2y"]);
    assert_eq!(Project::of(paths).locate("", "a y b x a x b y"), ["a x", "b y"]);
}

#[test]
fn the_end_of_a_zone_is_tried_in_its_turn() {
    // `$>` is an older label than the heavier one, so it comes second and no later result removes it.
    for after in ["", " | <E>/y"] {
        let paths = format!("$< | a/${{1}}$ | $> || $< | a/${{1}}$ | <E>/${{2}}$x | $>{after}");
        let project = Project::new();
        project.graph("sub.grf", &paths);
        project.build(Builder::new().grammar(project.graph("main.grf", ":sub")));
        assert!(project.locate("--outputs merge", "a").contains(&"a".to_owned()), "{paths}");
    }
}
