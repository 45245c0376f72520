//! The formulas of the Model Checking Contest, against the contest's answers.

use yardnet::logic::Formula;
use yardnet::{Context, Decision, EngineKind, Model, OpenOptions, VerifyOptions};

use crate::support::{shared, shared_rows};

/// The nets with at most this many markings are the quick part of the small and the coloured ones.
const MOST_STATES: u64 = 8000;

#[test]
#[ignore = "needs ../shared"]
fn each_engine_gives_the_published_answers() {
    let sizes = shared_rows("corpus/contest/expected.tsv");
    let mut count = 0;
    for row in shared_rows("corpus/questions/expected.tsv") {
        let (file, context) = (format!("{}.pnml.gz", row[0]), Context::default());
        if !sizes
            .iter()
            .any(|it| it[0] == file && it[2].parse().is_ok_and(|it: u64| it <= MOST_STATES))
        {
            continue;
        }
        let model = Model::open(
            shared(&format!("corpus/contest/{file}")),
            &OpenOptions::default(),
            &context,
        )
        .unwrap();
        let formulas = Formula::read_all(
            shared(&format!("corpus/questions/{}/{}.xml.gz", row[0], row[2])),
            &context,
        )
        .unwrap();
        for context in [context.clone(), context.with_engine(EngineKind::Symbolic)] {
            let decisions = model
                .verifier()
                .verify_all(&formulas, &VerifyOptions::default(), &context)
                .unwrap();
            for ((decision, expected), formula) in
                decisions.iter().zip(row[3].split(',')).zip(&formulas)
            {
                let answer = match decision {
                    Decision::Verdict(found) => {
                        if found.answer.holds { "T" } else { "F" }.to_owned()
                    }
                    Decision::Bound { bound, .. } => bound.to_string(),
                    other => panic!("{other:?}"),
                };
                assert!(
                    expected == "?" || answer == expected,
                    "{}: {answer}",
                    formula.name()
                );
                count += 1;
            }
        }
    }
    assert!(count > 5000, "{count}");
}
