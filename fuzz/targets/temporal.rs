//! Any text is a formula of CTL or LTL, a property file or an error. Both engines give the same verdict.

#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use yardnet::logic::{Fairness, Formula};
use yardnet::{Decision, EngineKind, Model, OpenOptions, VerifyOptions};
use yardnet_fuzz::{context, inspect};

const YARD: &str =
    "train = [{ name = 'a', cyclic = true, mission = [1, 2, 3, 1] }, { mission = [4, 3, 2, 5] }]";

const NET: &str = "<pnml><net id='n'><place id='p'><initialMarking><text>2</text></initialMarking></place>\
    <place id='q'/><transition id='t'/><transition id='u'/><transition id='v'/><arc id='a' source='p' target='t'/>\
    <arc id='b' source='t' target='q'/><arc id='c' source='q' target='u'/><arc id='d' source='u' target='p'/>\
    <arc id='e' source='q' target='v'/></net></pnml>";

static MODELS: LazyLock<[Model; 2]> = LazyLock::new(|| {
    [("fuzz.toml", YARD), ("fuzz.pnml", NET)].map(|(name, text)| {
        Model::from_reader(name, text.as_bytes(), &OpenOptions::default(), &context()).unwrap()
    })
});

fn answers(model: &Model, formulas: &[Formula], engine: Option<EngineKind>) -> Option<Vec<u64>> {
    let context = engine
        .into_iter()
        .fold(context(), yardnet::Context::with_engine);
    let decisions = model
        .verifier()
        .verify_all(formulas, &VerifyOptions::default(), &context);
    let answer = |decision: Decision| match decision {
        Decision::Verdict(found) => Some(found.answer.holds.into()),
        Decision::Bound { bound, .. } => Some(bound),
        _ => None,
    };
    decisions
        .inspect_err(inspect)
        .ok()?
        .into_iter()
        .map(answer)
        .collect()
}

fuzz_target!(|text: &str| {
    let fair = |formula: Formula| match text.len() % 3 {
        0 => Ok(vec![formula]),
        1 => formula.with_fairness(Fairness::Weak).map(|it| vec![it]),
        _ => formula.with_fairness(Fairness::Strong).map(|it| vec![it]),
    };
    for parsed in [
        Formula::parse(text, "fuzz").and_then(fair),
        Formula::parse_properties(text, "fuzz.xml", &context()),
    ] {
        let Ok(formulas) = parsed.inspect_err(inspect) else {
            continue;
        };
        for model in &*MODELS {
            if let [Some(own), Some(symbolic)] =
                [None, Some(EngineKind::Symbolic)].map(|it| answers(model, &formulas, it))
            {
                assert_eq!(own, symbolic);
            }
        }
    }
});
