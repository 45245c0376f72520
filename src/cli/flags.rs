//! The flag that stands for each of the library's hints.

use crate::base::Hint;

pub(super) fn flag(hint: Hint) -> &'static str {
    match hint {
        Hint::MaxMemory => "--max-memory",
        Hint::Engine => "--engine",
        Hint::First => "--first",
        Hint::Trains => "--trains",
        Hint::Limit => "--limit",
        Hint::PetriNetName => "--net",
        Hint::IgnoreTime => "--ignore-time",
        Hint::Mark => "--mark",
        Hint::SequentialStyle => "--style sequential",
        Hint::Data => "--data",
        Hint::SecretFile => "--secret-file",
        Hint::PeerTimeout => "--peer-timeout",
        Hint::Hide => "--hide",
        Hint::Observe => "--observe",
        Hint::Rename => "--rename",
        Hint::Mcrl2Dialect => "--dialect mcrl2",
        Hint::CadpDialect | Hint::ExpectCadp => "--dialect cadp",
        Hint::InputFromMcrl2 => "--input-dialect mcrl2",
        Hint::InputFromCadp => "--input-dialect cadp",
        Hint::IgnoreHeader => "--ignore-header",
        Hint::Initial => "--initial",
        Hint::HideFile => "--hide-file",
        Hint::RenameFile => "--rename-file",
        Hint::Sync => "--sync",
        Hint::Interleave => "--interleave",
        Hint::Comm => "--comm",
        Hint::DrawAnyway => "--force",
        Hint::Branching => "-e branching",
        Hint::Trace => "-e trace",
        Hint::WeakTrace => "-e weak-trace",
        Hint::DivergenceWeak => "-e divergence-weak",
        Hint::Simulation => "-e simulation",
        Hint::ReadySimulation => "-e ready-simulation",
        Hint::Failures => "-e failures",
        Hint::FailuresDivergence => "-e failures-divergence",
    }
}
