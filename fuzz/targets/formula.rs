//! Any text is a formula, a specification or an error. A formula has the same verdict on its evidence.

#![no_main]

use libfuzzer_sys::fuzz_target;
use yardnet::logic::{Data, Formula, verify, verify_with_evidence};
use yardnet::lts::Lts;
use yardnet_fuzz::{context, inspect};

const STEPS: [(u32, &str, u32); 7] = [
    (0, "a", 1),
    (1, "b(1)", 0),
    (1, "tau", 2),
    (2, "a|c(d1, [true])", 2),
    (0, "MOVE !0", 3),
    (3, "G !+1 !True !'c' !\"s\" !2.5 !RED", 0),
    (3, "s({1, 2}, {d1: 2})", 3),
];

fuzz_target!(|text: &str| {
    let (lts, context) = (Lts::from_triples(0, STEPS).unwrap(), context());
    if let Err(error) = Data::parse(text, "fuzz.mcrl2") {
        inspect(&error);
    }
    for parsed in [
        Formula::parse(text, "fuzz.mcf"),
        Formula::parse_mcl(text, "fuzz.mcl"),
    ] {
        let checked = parsed.and_then(|formula| {
            // A state predicate can see the transitions that the evidence leaves out.
            if ["deadlock", "enabled"].iter().any(|it| text.contains(it)) {
                return verify(&lts, &formula, &context).map(drop);
            }
            let (answer, evidence) = verify_with_evidence(&lts, &formula, &context)?;
            answer.warnings.iter().for_each(inspect);
            assert_eq!(verify(&evidence, &formula, &context)?.holds, answer.holds);
            Ok(())
        });
        if let Err(error) = checked {
            inspect(&error);
        }
    }
});
