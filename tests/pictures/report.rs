//! `yardnet report`. What the page does in a browser is tested in `tests/browser`.

use std::fs;

use yardnet::{Context, Selection, Verdict, check, report};

use crate::pictures::{odd_nets, parsed, selected, yard_text};
use crate::support::{json, sample, stderr, stdout, yardnet};

fn page_of(net: &yardnet::Net) -> String {
    report::page(
        net,
        &check(net, &Context::default()).unwrap(),
        &Context::default(),
    )
    .unwrap()
}

#[test]
fn a_yard_that_does_not_hold_is_reported_with_exit_0() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = yardnet();
    command
        .current_dir(&folder)
        .arg("report")
        .arg(sample("single-track"));
    command.assert().success();
    let result = json(&mut command);
    assert_eq!(
        (&result["holds"], &result["output"]),
        (&false.into(), &"single_track.html".into())
    );
    let page = fs::read_to_string(folder.path().join("single_track.html")).unwrap();
    for words in [
        "The yard does not hold.",
        "It never stops as a whole",
        "<dt>states</dt><dd>26</dd>",
    ] {
        assert!(page.contains(words), "the page lacks {words}");
    }
}

#[test]
fn the_diagram_alone_needs_no_check() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("yard.SVG");
    let mut command = yardnet();
    command
        .args(["report", "--max-memory", "40M", "-o"])
        .arg(&path)
        .arg(sample("complete8"));
    command.assert().success();
    let piped = yardnet()
        .args(["report", "--to", "svg", "-o", "-"])
        .arg(sample("complete8"))
        .unwrap();
    assert!(stdout(&piped).starts_with("<svg"));
    assert_eq!(stdout(&piped), fs::read_to_string(path).unwrap());
}

#[test]
fn an_unknown_extension_is_refused_with_advice() {
    let output = yardnet()
        .args(["report", "-o", "yard.pdf"])
        .arg(sample("oneway8"))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(stderr(&output).contains(".html or .svg"));
}

#[test]
fn the_page_needs_no_other_file() {
    for net in odd_nets() {
        let page = page_of(&net).replace("http://www.w3.org/2000/svg", "");
        assert!(page.contains("The yard holds."));
        for reference in ["http:", "https:", "src=", "href=", "\nimport "] {
            assert!(!page.contains(reference), "the page has {reference}");
        }
    }
}

#[test]
fn no_name_opens_or_closes_a_tag() {
    let page = page_of(&parsed(&yard_text("hostile")));
    let counts = ["<script", "</script", "<img", "<!--"].map(|tag| page.matches(tag).count());
    assert_eq!(counts, [2, 2, 0, 0]);
}

#[test]
fn a_count_of_any_size_is_shown_exactly() {
    let shuttle = |at: u32| {
        format!(
            "[[train]]\ncyclic = true\nmission = [{at}, {}, {at}]\n",
            at + 100
        )
    };
    let page = page_of(&parsed(&(0..70).map(shuttle).collect::<String>())).replace("<wbr>", "");
    for words in ["1.18 × 10<sup>21</sup>", "1,180,591,620,717,411,303,424<"] {
        assert!(page.contains(words), "the page lacks {words}");
    }
}

#[test]
fn the_page_says_what_a_check_left_open() {
    let net = parsed(&yard_text("single-track"));
    let mut verdict = check(&net, &Context::default()).unwrap();
    let page = |verdict: &Verdict| report::page(&net, verdict, &Context::default()).unwrap();
    assert!(page(&verdict).contains("<h2>A shortest run to a doomed state"));
    verdict.shortest = false;
    assert!(page(&verdict).contains("<h2>A run to a doomed state"));

    verdict.counts = None;
    let uncounted = page(&verdict);
    assert!(uncounted.contains("The states were not counted.") && !uncounted.contains("<dd>"));
    assert!(!uncounted.contains("never stops as a whole"));

    (verdict.trace, verdict.end) = (Vec::new(), Vec::new());
    let bare = page(&verdict);
    assert!(bare.contains("No run that leads there was found") && bare.contains("\"ending\":null"));
}

#[test]
fn the_verdict_of_another_net_is_refused() {
    let yard = yard_text("single-track");
    let verdict = check(&parsed(&yard), &Context::default()).unwrap();
    let error = report::page(
        &selected(&yard, &Selection::default().first(1)),
        &verdict,
        &Context::default(),
    )
    .unwrap_err();
    assert_eq!(error.message(), "the verdict is not that of this net");
}

#[test]
fn a_long_train_costs_no_more_than_the_stops_that_it_covers() {
    // Work that grew with the fourth power of the length would take hours here.
    let mission = Vec::from_iter(0..600);
    let page = page_of(&parsed(&format!(
        "[[train]]\nlength = 300\nmission = {mission:?}"
    )));
    let last = format!("\"links\":{:?}", &mission[300..599]).replace(' ', "");
    assert!(page.contains(&last));
}
