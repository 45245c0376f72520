//! Finds the few rules that may apply to a label, so that not every rule is tried on every label.
//!
//! Most rules spell out some text that each label they match must contain. The rarest such piece of
//! each rule goes into one automaton of Aho and Corasick, which finds them all in one pass over a label.

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use hashbrown::HashMap;

use super::text::decoded;

/// So few rules are tried one by one, which is quicker than a search.
const FEW_RULES: usize = 4;

/// Pieces of text that all occur in a label, if a rule matches it. Blanks in them do not count.
pub(super) type Clue = Vec<String>;

/// An index of rules, which it knows by their positions in a list.
pub(super) struct Shortlist {
    search: Option<AhoCorasick>,
    /// For each piece that the search finds, this has the rules that need it.
    by_piece: Vec<Vec<usize>>,
    /// These rules are tried on every label.
    always: Vec<usize>,
}

impl Shortlist {
    /// Each rule has a clue for each way in which it can match.
    pub(super) fn new(rules: impl Iterator<Item = Vec<Clue>>) -> Self {
        let mut rules = Vec::from_iter(rules);
        let without_search = |count| Self {
            search: None,
            by_piece: Vec::new(),
            always: (0..count).collect(),
        };
        if rules.len() <= FEW_RULES {
            return without_search(rules.len());
        }
        let mut uses: HashMap<String, usize> = HashMap::new();
        for piece in rules.iter_mut().flatten().flatten() {
            *piece = without_blanks(piece);
            *uses.entry_ref(&**piece).or_default() += 1;
        }
        let (mut needs, mut always) = (HashMap::<&str, Vec<usize>>::new(), Vec::new());
        for (rule, clues) in rules.iter().enumerate() {
            for clue in clues {
                let pieces = clue.iter().filter(|piece| !piece.is_empty());
                match pieces.min_by_key(|&piece| (uses[piece], usize::MAX - piece.len())) {
                    Some(piece) => needs.entry(piece).or_default().push(rule),
                    None => always.push(rule),
                }
            }
        }
        let (pieces, by_piece): (Vec<&str>, _) = needs.into_iter().unzip();
        // A deterministic automaton would take a kilobyte for each byte of the pieces.
        let kind = Some(AhoCorasickKind::ContiguousNFA);
        match AhoCorasick::builder().kind(kind).build(pieces) {
            Ok(search) => Self {
                search: Some(search),
                by_piece,
                always,
            },
            Err(_) => without_search(rules.len()),
        }
    }

    /// Lists, in order, at least those rules that match one of `texts`.
    pub(super) fn rules_for<T: AsRef<[u8]>>(
        &self,
        texts: impl IntoIterator<Item = T>,
    ) -> Vec<usize> {
        let (mut pieces, mut rules) = (Vec::new(), self.always.clone());
        if let Some(search) = &self.search {
            for text in texts {
                let text = without_blanks(&decoded(text.as_ref()));
                let found = search.find_overlapping_iter(&text);
                pieces.extend(found.map(|found| found.pattern().as_usize()));
            }
            pieces.sort_unstable();
            pieces.dedup();
            rules.extend(pieces.iter().flat_map(|&piece| &self.by_piece[piece]));
            rules.sort_unstable();
            rules.dedup();
        }
        rules
    }
}

fn without_blanks(text: &str) -> String {
    text.split_ascii_whitespace().collect()
}

#[cfg(test)]
mod tests {
    use super::super::Regex;
    use super::*;

    #[test]
    fn a_label_meets_only_the_rules_that_spell_out_its_rarest_piece() {
        for form in ["a(#, 7)", "a(#,.*", ".*(#, 7)", r"\(a\)(#, *[0-9]\+)"] {
            let rule = |k: usize| Regex::basic(&form.replace('#', &k.to_string())).unwrap();
            let shortlist = Shortlist::new((0..200).map(|k| vec![rule(k).clue()]));
            assert_eq!(shortlist.rules_for(["a(123, 7)"]), [123], "{form}");
        }
    }
}
