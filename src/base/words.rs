//! Numbers, lists and names, spelt for people and for other tools.

use std::collections::HashSet;
use std::fmt::Display;

/// Groups the digits in threes, so that `1636545` becomes `1,636,545`.
pub(crate) fn grouped(number: impl Display) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Writes `1 state` or `2 states`. The noun's plural must take an s.
pub(crate) fn counted(number: impl Display, noun: &str) -> String {
    let plural = if number.to_string() == "1" { "" } else { "s" };
    format!("{} {noun}{plural}", grouped(number))
}

/// Joins the items as in `a`, `a and b`, or `a, b and c`.
pub(crate) fn listed<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    joined(items, "and")
}

/// Joins the items as in `a, b or c`.
pub(crate) fn either<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    joined(items, "or")
}

fn joined<T: ToString>(items: impl IntoIterator<Item = T>, conjunction: &str) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} {conjunction} {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// Writes a weighted sum, such as `a + 2 b - c`.
pub(crate) fn weighted_sum<'t>(terms: impl Iterator<Item = (&'t str, i128)>) -> String {
    let mut text = String::new();
    for (name, weight) in terms {
        text += match (text.is_empty(), weight < 0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if weight.abs() != 1 {
            text += &format!("{} ", weight.abs());
        }
        text += &one_line(name);
    }
    text
}

/// Returns the candidate that `word` is most likely a misspelling of, if any is close enough.
pub(crate) fn near_match<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    // Edit distance is quadratic, and nobody mistypes a word this long.
    const LONGEST: usize = 100;
    if word.len() > LONGEST {
        return None;
    }
    let word = word.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| candidate.len() <= LONGEST)
        .map(|candidate| {
            (
                strsim::osa_distance(&word, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|&(distance, _)| distance <= (word.len() + 1) / 3)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// Returns what lies between the first and the last character of `text`, if those are `open` and
/// `close`. For `{a, b}` in braces, that is `a, b`.
pub(crate) fn between(text: &str, open: char, close: char) -> Option<&str> {
    text.strip_prefix(open)?.strip_suffix(close)
}

/// Returns a user's text, safe on one line of a terminal, of a comment or of XML.
pub(crate) fn one_line(text: &str) -> String {
    let breaks =
        |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}');
    text.replace(breaks, " ")
}

/// Returns [`one_line`] of the text, cut off after `most` characters.
pub(crate) fn short_line(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => one_line(&text[..end]) + "…",
        None => one_line(text),
    }
}

/// Returns, for each name, a short word of ASCII letters, digits and single inner underscores. The
/// words differ from each other in more than case. One may start with a digit or be a keyword, so a
/// caller that needs an identifier puts a prefix before it.
pub(crate) fn ascii_words<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    const LONGEST: usize = 40;
    let names: Vec<&str> = names.into_iter().collect();
    let mut words: Vec<String> = names
        .iter()
        .map(|name| {
            let ascii = deunicode::deunicode(name);
            let parts = ascii.split(|c: char| !c.is_ascii_alphanumeric());
            let mut word = parts
                .filter(|part| !part.is_empty())
                .collect::<Vec<_>>()
                .join("_");
            word.truncate(LONGEST);
            match word.trim_end_matches('_') {
                "" => "x".to_owned(),
                trimmed => trimmed.to_owned(),
            }
        })
        .collect();
    // If two names give the same word, the one that needed no change keeps it, and the other gets a
    // number.
    let mut order: Vec<usize> = (0..names.len()).collect();
    order.sort_by_key(|&index| words[index] != names[index]);
    let mut taken = HashSet::new();
    for index in order {
        while !taken.insert(words[index].to_ascii_lowercase()) {
            words[index] = format!("{}_{index}", words[index]);
        }
    }
    words
}

/// Returns a DOT string that Graphviz shows as `text`. It would read `\N` and `&amp;` as escapes.
pub(crate) fn dot_string(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' => quoted.push_str("\\\""),
            '\\' => quoted.push_str("\\\\"),
            '&' => quoted.push_str("&amp;"),
            '\n' => quoted.push_str("\\n"),
            _ if character.is_control() => quoted.push(' '),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

/// Returns the first few names, followed by a count of the rest.
pub(crate) fn shortened<T: ToString>(names: impl IntoIterator<Item = T>) -> Vec<String> {
    const MOST: usize = 8;
    let mut names = names.into_iter();
    let mut shown: Vec<String> = names
        .by_ref()
        .take(MOST)
        .map(|name| name.to_string())
        .collect();
    let rest = names.count();
    shown.extend((rest > 0).then(|| format!("{rest} more")));
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_in_threes() {
        assert_eq!(
            [0, 999, 1000, 1_636_545].map(grouped),
            ["0", "999", "1,000", "1,636,545"]
        );
    }

    #[test]
    fn ascii_words_stay_distinct() {
        let words = ascii_words(["Süd (1)", "Sud_1", "*/", "\"", "9"]);
        assert_eq!(words, ["Sud_1_0", "Sud_1", "x", "x_3", "9"]);
    }

    #[test]
    fn lists_end_with_and() {
        assert_eq!(listed(["a"]), "a");
        assert_eq!(listed(["a", "b", "c"]), "a, b and c");
    }

    #[test]
    fn only_a_close_word_is_suggested() {
        assert_eq!(near_match("misson", ["name", "mission"]), Some("mission"));
        assert_eq!(near_match("a", ["B", "A"]), Some("A"));
        assert_eq!(near_match("speed", ["name", "mission"]), None);
    }
}
