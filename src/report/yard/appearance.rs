//! Tells trains apart by a colour, and by a tag that is short enough for a badge.

use std::collections::HashSet;

use crate::base::words::one_line;
use crate::net::{Net, Train};

/// These colours show on white and on black. Trains get them in this order, but a train whose name
/// has one of the words, such as `green1`, has first claim to that colour.
const PALETTE: [(&str, u32); 18] = [
    ("blue", 0x1d63c9),
    ("orange", 0xf28e1c),
    ("green", 0x1b7f3b),
    ("purple", 0x8246c9),
    ("red", 0xc9252d),
    ("teal", 0x1fb5b0),
    ("yellow", 0xffdd3c),
    ("pink", 0xf08ccb),
    ("brown", 0x8c5a33),
    ("grey", 0x6b7480),
    ("green", 0x7bd07f),
    ("blue", 0x86c1ff),
    ("red", 0xff9a8f),
    ("yellow", 0xcfa006),
    ("purple", 0xc7a8f5),
    ("teal", 0x0b7377),
    ("orange", 0xb4500a),
    ("pink", 0xbf2483),
];

pub(super) struct Appearance {
    pub(super) tag: String,
    pub(super) colour: String,
    /// The tag is written in this colour.
    pub(super) ink: &'static str,
}

pub(super) fn appearances(net: &Net) -> Vec<Appearance> {
    let appearance = |(tag, colour): (String, u32)| {
        let [_, red, green, blue] = colour.to_be_bytes().map(u32::from);
        let is_light = 299 * red + 587 * green + 114 * blue > 128_000;
        Appearance {
            tag,
            colour: format!("#{colour:06x}"),
            ink: if is_light { "#111111" } else { "#ffffff" },
        }
    };
    tags(&net.trains)
        .into_iter()
        .zip(colours(&net.trains))
        .map(appearance)
        .collect()
}

/// Returns the first of these kinds of tag that tells all trains apart: `G1` for `green1`, a short
/// name as it is, the last three digits of a long number, and `T` with the train's number.
fn tags(trains: &[Train]) -> Vec<String> {
    const MOST_DIGITS: usize = 2;
    const LONGEST_NAME: usize = 5;
    fn digits(name: &str) -> &str {
        &name[name.trim_end_matches(|c: char| c.is_ascii_digit()).len()..]
    }
    let kinds: [fn(&str) -> Option<String>; 3] = [
        |name| {
            let letter = name.chars().next().filter(|first| first.is_alphabetic())?;
            let number = Some(digits(name)).filter(|number| number.len() <= MOST_DIGITS)?;
            Some(format!("{}{number}", letter.to_uppercase()))
        },
        |name| (name.chars().count() <= LONGEST_NAME).then(|| one_line(name)),
        |name| Some(digits(name)[digits(name).len().checked_sub(3)?..].to_owned()),
    ];
    let distinct = |kind: fn(&str) -> Option<String>| {
        let mut taken = HashSet::new();
        let tag = |train: &Train| kind(&train.name).filter(|tag| taken.insert(tag.clone()));
        trains.iter().map(tag).collect()
    };
    let numbered = || {
        trains
            .iter()
            .map(|train| format!("T{}", train.number))
            .collect()
    };
    kinds
        .into_iter()
        .find_map(distinct)
        .unwrap_or_else(numbered)
}

fn colours(trains: &[Train]) -> Vec<u32> {
    let mut left = PALETTE.to_vec();
    let mut taken = HashSet::from(PALETTE.map(|colour| colour.1));
    let mut claim = |train: &Train| {
        let name = train.name.to_lowercase();
        let mut words = name.split(|c: char| !c.is_alphabetic());
        let (word, base) = words.find_map(|word| PALETTE.into_iter().find(|it| it.0 == word))?;
        match left.iter().position(|colour| colour.0 == word) {
            Some(index) => Some(left.remove(index).1),
            None => shades(base).find(|&shade| taken.insert(shade)),
        }
    };
    let named: Vec<Option<u32>> = trains.iter().map(&mut claim).collect();
    // An odd stride visits every colour once before it repeats any.
    let further = (1..).map(|turn: u32| turn.wrapping_mul(0x9e_3779) & 0xff_ffff);
    let mut spare = left.into_iter().map(|colour| colour.1).chain(further);
    named
        .into_iter()
        .filter_map(|colour| colour.or_else(|| spare.next()))
        .collect()
}

/// Lists darker and lighter shades of a colour, in an order in which neighbours differ much.
fn shades(colour: u32) -> impl Iterator<Item = u32> {
    (0..100).map(move |turn| {
        let percent: i32 = (10 + turn * 63) % 100 - 45;
        let goal = if percent < 0 { 0 } else { 255 };
        let mix = |own: u8| (i32::from(own) + (goal - i32::from(own)) * percent.abs() / 100) as u8;
        u32::from_be_bytes(colour.to_be_bytes().map(mix)) & 0xff_ffff
    })
}
