//! Any bytes are refused, or give an LTS that survives being written as .fsm and read again.

#![no_main]

use libfuzzer_sys::fuzz_target;
use yardnet::Result;
use yardnet::lts::{AutOptions, Lts};
use yardnet_fuzz::{context, inspect};

fuzz_target!(|bytes: &[u8]| {
    if let Err(error) = exercise(bytes) {
        inspect(&error);
    }
});

fn exercise(bytes: &[u8]) -> Result<()> {
    let (context, options) = (context(), AutOptions::default());
    let lts = Lts::from_reader("fuzz.fsm", bytes, &options, &context)?;
    // A few bytes can name a million states, and walking them would slow the fuzzer to a crawl.
    if lts.state_count() > 10_000 {
        return Ok(());
    }
    let mut text = Vec::new();
    lts.write_fsm(&mut text, &context)?;
    let again = Lts::from_reader("again.fsm", &text[..], &options, &context).unwrap();
    let shape = |lts: &Lts| {
        let info = lts.info(&context).unwrap();
        (
            lts.state_count(),
            lts.transition_count(),
            info.hidden,
            info.depth,
        )
    };
    assert_eq!(shape(&again), shape(&lts));
    Ok(())
}
