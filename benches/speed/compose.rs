//! `compose` against mCRL2, on chains of one-place buffers.

use std::fs;
use std::path::Path;

use crate::measure::Job;

/// Both tools build the whole product of a chain of this length.
const WHOLE: usize = 18;

pub fn all(folder: &Path) {
    let whole = Job::new(
        folder,
        &format!("yardnet compose {} -o own.aut --json", chain(folder, WHOLE)),
    );
    let own = whole.writing("own.aut").measure(5);
    let job = format!("`compose` of {WHOLE} buffers, to an .aut file");
    if which::which("lps2lts").is_ok() {
        fs::write(folder.join("chain.mcrl2"), specification(WHOLE)).unwrap();
        Job::new(folder, "mcrl22lps chain.mcrl2 chain.lps").once();
        let peer = Job::new(folder, "lps2lts chain.lps peer.aut")
            .writing("peer.aut")
            .measure(1);
        assert!(
            Job::new(folder, "yardnet compare own.aut peer.aut")
                .once()
                .starts_with("equivalent")
        );
        peer.print("lps2lts on that chain", "");
        own.print(
            &job,
            &format!("{:.0} × as fast", peer.seconds / own.seconds),
        );
    } else {
        own.print(&job, "mCRL2 is not on the PATH");
    }
    for length in [60, 500] {
        let inputs = chain(folder, length);
        let line = format!("yardnet compose {inputs} -e branching --observe c0,c{length} --json");
        let run = Job::new(folder, &line).measure(5);
        assert_eq!(run.count("states") as usize, length + 1);
        run.print(&format!("`compose -e branching` of {length} buffers"), "");
    }
}

/// Writes a file for each buffer, and returns their names in an order that is not the chain's.
fn chain(folder: &Path, length: usize) -> String {
    let write = |place: usize| {
        let (name, next) = (format!("buffer{place}.aut"), place + 1);
        fs::write(
            folder.join(&name),
            format!("des (0,2,2)\n(0,c{place},1)\n(1,c{next},0)\n"),
        )
        .unwrap();
        name
    };
    let (even, odd) = ((0..length).step_by(2), (1..length).step_by(2));
    Vec::from_iter(even.chain(odd).map(write)).join(" ")
}

/// Returns the chain in mCRL2. Each buffer has its own `allow`, or the linearisation would explode.
fn specification(length: usize) -> String {
    let mut text = String::from("act c0;\nproc B0 = c0 . s1 . B0;\n");
    let (mut chain, mut allowed) = (String::from("B0"), String::from("c0"));
    for place in 1..length {
        let out = format!(
            "{}{}",
            if place + 1 == length { 'c' } else { 's' },
            place + 1
        );
        text += &format!(
            "act s{place}, r{place}, c{place};\nproc B{place} = r{place} . {out} . B{place};\n"
        );
        allowed += &format!(", c{place}");
        chain = format!(
            "allow({{{allowed}, {out}}}, comm({{s{place}|r{place} -> c{place}}}, {chain} || B{place}))"
        );
    }
    format!("{text}act c{length};\ninit {chain};\n")
}
