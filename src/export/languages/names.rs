//! Users' names, made safe as comments, as module names and as words of a shell command.

use crate::base::output::clear_of_devices;
use crate::base::words::{ascii_words, one_line};
use crate::base::{Error, Result};
use crate::export::options::Format;

const LNT_KEYWORDS: &str = "access alt and any array as assert break by case channel disrupt div \
    else elsif end ensure eval external for function hide if in is library list loop mod module \
    null of only or out par process raise range rem require result return select set sorted stop \
    then trap type until use var where while with xor";

/// The list includes the standard modules, because a file of the same name would hide them.
const TLA_KEYWORDS: &str = "ACTION ASSUME ASSUMPTION AXIOM BOOLEAN BY CASE CHOOSE CONSTANT \
    CONSTANTS COROLLARY DEF DEFINE DEFS DOMAIN ELSE ENABLED EXCEPT EXTENDS FALSE HAVE HIDE IF IN \
    INSTANCE LAMBDA LEMMA LET LOCAL MODULE NEW OBVIOUS OMITTED ONLY OTHER PICK PROOF PROPOSITION \
    PROVE QED RECURSIVE STATE STRING SUBSET SUFFICES TAKE TEMPORAL THEN THEOREM TRUE UNCHANGED \
    UNION USE VARIABLE VARIABLES WITH WITNESS FiniteSets Integers Naturals Sequences TLC";

/// B has many more keywords in capitals, so [`module_name`] avoids every word in capitals.
const B_KEYWORDS: &str = "arity bfalse bin bool btree btrue card ceiling closure closure1 conc \
    const dom father first floor fnc front id infix iseq iseq1 iterate last left max min mirror \
    not perm postfix pred prefix prj1 prj2 ran rank real rec rel rev right seq seq1 size sizet \
    skip son sons struct subtree succ tail top tree union inter";

/// Spells a name in plain ASCII, on one line, so that it can neither end a comment nor start one.
/// It replaces every character that one of the languages, the C preprocessor or XML would act on.
pub(super) fn comment(name: &str) -> String {
    const LONGEST: usize = 60;
    let ascii = one_line(&deunicode::deunicode(&one_line(name)));
    let mut text = ascii.trim().replace(|c| r"*\?{}<>&".contains(c), "_");
    if text.len() > LONGEST {
        text.truncate(LONGEST);
        text.push_str("...");
    }
    text
}

/// Spells a file name as one word of a command, which is as safe as a [`comment`]. It gives none if
/// the name has no spelling in ASCII that both a POSIX shell and cmd.exe take.
pub(super) fn shell_word(name: &str) -> Option<String> {
    let folder = if name.starts_with('-') { "./" } else { "" };
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
    if name.chars().all(is_plain) {
        return Some(format!("{folder}{name}"));
    }
    let is_quotable = |c: char| is_plain(c) || " ()+,'".contains(c);
    name.chars()
        .all(is_quotable)
        .then(|| format!("\"{folder}{name}\""))
}

/// Returns an identifier like `name` that LNT, TLA+ and B all take as the name of a module.
pub(in crate::export) fn module_name(name: &str) -> String {
    let word = ascii_words([name]).remove(0);
    let capitals = !word.contains(|c: char| c.is_ascii_lowercase());
    if is_lnt_name(&word) && is_tla_name(&word) && !capitals && !is_among(B_KEYWORDS, &word) {
        clear_of_devices(word)
    } else {
        format!("yard_{word}")
    }
}

/// Refuses a file name that the format's tool could not load. LNT and TLA+ find a module by its
/// file's name, so the stem must be an identifier.
pub(super) fn check_module(format: Format, stem: &str, extension: &str) -> Result<()> {
    let better = format!("call the file {}.{}", module_name(stem), format.extension());
    if matches!(format, Format::Lnt | Format::Tla) && extension != format.extension() {
        let message = format!(
            "its tool finds a module only in a .{} file",
            format.extension()
        );
        return Err(Error::input(message).with_help(better));
    }
    let language = match format {
        Format::Lnt if !is_lnt_name(stem) => "LNT",
        Format::Tla if !is_tla_name(stem) => "TLA+",
        _ => return Ok(()),
    };
    Err(Error::input(format!(
        "a module has the name of its file, and {language} does not allow the name `{}`",
        one_line(stem)
    ))
    .with_help(better))
}

fn is_lnt_name(name: &str) -> bool {
    is_word(name)
        && name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.split('_').all(|part| !part.is_empty())
        && !is_among(LNT_KEYWORDS, name)
}

fn is_tla_name(name: &str) -> bool {
    is_word(name)
        && name.contains(|c: char| c.is_ascii_alphabetic())
        && !["WF_", "SF_"].iter().any(|fair| name.starts_with(fair))
        && !is_among(TLA_KEYWORDS, name)
}

fn is_word(name: &str) -> bool {
    name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn is_among(words: &str, name: &str) -> bool {
    words.split(' ').any(|word| word == name)
}
