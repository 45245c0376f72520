//! `verify` against mCRL2 and against `check`, and its growth on long chains and cycles.

use std::fs;
use std::path::Path;

use crate::chain;
use crate::measure::Job;

pub fn all(folder: &Path) {
    against_mcrl2(folder);
    against_check(folder);
    fairness(folder);
    growth(folder);
}

fn against_mcrl2(folder: &Path) {
    fs::write(
        folder.join("arrives.mcf"),
        "mu X . <true>true && [!arrived]X",
    )
    .unwrap();
    Job::new(folder, "yardnet unfold oneway8 --first 7 -o first7.aut").once();
    let own = Job::new(folder, "yardnet verify first7.aut -f arrives.mcf").measure(11);
    let job = "`verify` oneway8 `--first 7`, from the .aut file";
    if which::which("lts2pbes").is_err() {
        return own.print(job, "mCRL2 is not on the PATH");
    }
    fs::write(folder.join("actions.mcrl2"), "act move: Nat; arrived;").unwrap();
    let translate = Job::new(
        folder,
        "lts2pbes -D actions.mcrl2 -f arrives.mcf first7.aut first7.pbes",
    )
    .measure_once();
    let solve = Job::new(folder, "pbessolve first7.pbes").measure_once();
    assert_eq!(
        own.stdout.starts_with("holds"),
        solve.stdout.trim() == "true"
    );
    translate.print("lts2pbes on that file", "");
    solve.print("pbessolve", "");
    let ratio = (translate.seconds + solve.seconds) / own.seconds;
    own.print(job, &format!("{ratio:.0} × as fast as those two"));
}

fn against_check(folder: &Path) {
    fs::write(folder.join("again.mcf"), "[true*]<true*.move(0)>true").unwrap();
    for yard in ["cyclic8", "complete12"] {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("nets/{yard}.toml"));
        fs::copy(source, folder.join(yard)).unwrap();
        let check = Job::new(folder, &format!("yardnet check {yard}")).measure(3);
        let run = Job::new(folder, &format!("yardnet verify {yard} -f again.mcf")).measure(3);
        run.print(
            &format!("`verify` {yard}"),
            &format!("{:.1} × the time of `check`", run.seconds / check.seconds),
        );
    }
}

fn fairness(folder: &Path) {
    let check = Job::new(folder, "yardnet check cyclic8").measure(11);
    check.print("`check` cyclic8", "");
    for (formula, fairness) in [
        ("G F at(0, 13)", "weak"),
        ("G F count(13) > 0", "weak"),
        ("AG AF count(13) > 0", "weak"),
        ("G (at(3, 22) => F at(3, 17))", "weak"),
        ("G F at(0, 13)", "strong"),
    ] {
        fs::write(folder.join("fair.txt"), formula).unwrap();
        let run = Job::new(
            folder,
            &format!("yardnet verify cyclic8 -f fair.txt --fair {fairness}"),
        )
        .measure(3);
        let verdict = run.stdout.split(':').next().unwrap_or_default();
        run.print(
            &format!("`verify` cyclic8, `{formula}`, {fairness} fairness"),
            &format!(
                "{verdict}; {:.1} × the time of `check`",
                run.seconds / check.seconds
            ),
        );
    }
}

fn growth(folder: &Path) {
    fs::write(
        folder.join("free.mcf"),
        "[true*](<true*.b>true || [true]false)",
    )
    .unwrap();
    fs::write(folder.join("alternating.mcf"), "nu X. mu Y. [b]X && [a]Y").unwrap();
    for (shape, is_cycle) in [("chain", false), ("cycle", true)] {
        let [small, large] = [1_000_000, 10_000_000].map(|length: u32| {
            chain::write(&folder.join("long.aut"), length, is_cycle);
            ["free", "alternating"].map(|name| {
                Job::new(folder, &format!("yardnet verify long.aut -f {name}.mcf")).measure_once()
            })
        });
        for ((small, large), kind) in small
            .iter()
            .zip(&large)
            .zip(["alternation-free", "alternating"])
        {
            let (time, memory) = (
                large.seconds / small.seconds,
                large.megabytes / small.megabytes,
            );
            large.print(
                &format!("`verify` a {shape} of ten million, {kind}"),
                &format!("{time:.0} × the time and {memory:.0} × the memory of one million"),
            );
        }
    }
}
