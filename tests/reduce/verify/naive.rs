//! Random formulas, and their meaning straight from the definitions.

use std::collections::BTreeSet;

use oorandom::Rand32;

use crate::reduce::system::{States, System};

/// Labels and guards use only the numbers 0 to 2, and at most two variables are in scope. So these
/// few numbers behave as all of `Nat` does.
const NUMBERS: u32 = 6;

#[derive(Clone, Debug)]
pub enum Form {
    Truth(bool),
    Not(Box<Form>),
    Binary(&'static str, Box<Form>, Box<Form>),
    /// The flag says whether the quantifier is universal, and the first number names its variable. The
    /// values below the second number behave as all of `Nat` does.
    Quantifier(bool, usize, u32, Box<Form>),
    AtMost(usize, u32),
    Label(&'static str),
    /// The action `c(n)`, with this variable.
    Numbered(usize),
    Repeat(&'static str, Box<Form>),
    /// The flag says whether this is a box.
    Modal(bool, Box<Form>, Box<Form>),
    /// The flag says whether the fixpoint is a greatest one.
    Fixpoint(bool, usize, Box<Form>),
    Variable(usize),
}

pub struct Generator {
    random: Rand32,
    labels: &'static [&'static str],
    /// For each fixpoint in scope, this says whether it is negated.
    fixpoints: Vec<bool>,
    numbers: usize,
    most_numbers: usize,
}

impl Generator {
    /// With `has_data`, the formulas also quantify over the argument of `c`.
    pub fn new(seed: u64, labels: &'static [&'static str], has_data: bool) -> Self {
        let most_numbers = if has_data { 2 } else { 0 };
        Self {
            random: Rand32::new(seed),
            labels,
            fixpoints: Vec::new(),
            numbers: 0,
            most_numbers,
        }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.random.rand_range(0..bound as u32) as usize
    }

    fn flip(&mut self) -> bool {
        self.below(2) == 0
    }

    pub fn system(&mut self, most_states: usize) -> System {
        let states = 1 + self.below(most_states);
        let count = states + self.below(2 * states);
        let step = |_| {
            let label = self.labels[self.below(self.labels.len())];
            (
                self.below(states) as u32,
                label.to_owned(),
                self.below(states) as u32,
            )
        };
        System {
            initial: 0,
            steps: (0..count).map(step).collect(),
        }
    }

    fn quantifier(&mut self, body: impl FnOnce(&mut Self) -> Form) -> Form {
        self.numbers += 1;
        let body = body(self);
        self.numbers -= 1;
        Form::Quantifier(self.flip(), self.numbers, NUMBERS, body.into())
    }

    /// Returns a formula whose only quantifier is at its top, for labels up to `c(highest)`. Most
    /// have a modality there, such as `[true*.c(n)]f`.
    pub fn quantified(&mut self, highest: u32) -> Form {
        self.numbers = 1;
        let (is_all, mut body) = (self.flip(), self.formula(3, false));
        let any = Form::Repeat("*", self.action(0).into());
        let all = Form::Repeat("*", Form::Truth(true).into());
        for path in [Form::Numbered(0), any, all] {
            if self.below(3) > 0 {
                let is_box = is_all != (self.below(8) == 0);
                body = Form::Modal(is_box, path.into(), body.into());
            }
            if self.below(4) == 0 {
                body = Form::Binary(
                    ["&&", "||"][self.below(2)],
                    self.formula(1, false).into(),
                    body.into(),
                );
            }
        }
        Form::Quantifier(is_all, 0, highest + 2, body.into())
    }

    fn action(&mut self, depth: u32) -> Form {
        match self.below(if depth == 0 { 5 } else { 9 }) {
            0 => Form::Truth(true),
            1 | 2 if self.numbers > 0 => Form::Numbered(self.below(self.numbers)),
            3 if self.numbers > 0 => Form::AtMost(self.below(self.numbers), self.below(3) as u32),
            5 | 6 => Form::Not(self.action(depth - 1).into()),
            7 => Form::Binary(
                ["&&", "||", "=>"][self.below(3)],
                self.action(depth - 1).into(),
                self.action(depth - 1).into(),
            ),
            8 if self.numbers < self.most_numbers => self.quantifier(|this| this.action(depth - 1)),
            _ => Form::Label(self.labels[self.below(self.labels.len())]),
        }
    }

    fn path(&mut self, depth: u32) -> Form {
        match self.below(if depth == 0 { 1 } else { 8 }) {
            4 | 5 => Form::Repeat(["*", "*", "+"][self.below(3)], self.path(depth - 1).into()),
            6 | 7 => Form::Binary(
                [".", "+"][self.below(2)],
                self.path(depth - 1).into(),
                self.path(depth - 1).into(),
            ),
            _ => self.action(2),
        }
    }

    pub fn formula(&mut self, depth: u32, is_negated: bool) -> Form {
        let usable: Vec<usize> = (0..self.fixpoints.len())
            .filter(|&index| self.fixpoints[index] == is_negated)
            .collect();
        match if depth == 0 {
            self.below(4)
        } else {
            3 + self.below(14)
        } {
            1..=3 if !usable.is_empty() => Form::Variable(usable[self.below(usable.len())]),
            0 if self.numbers > 0 => Form::AtMost(self.below(self.numbers), self.below(3) as u32),
            0..=3 => Form::Truth(self.flip()),
            4 => Form::Not(self.formula(depth - 1, !is_negated).into()),
            5..=8 => {
                let operator = ["&&", "&&", "||", "||", "=>"][self.below(5)];
                let left = self.formula(depth - 1, is_negated != (operator == "=>"));
                Form::Binary(
                    operator,
                    left.into(),
                    self.formula(depth - 1, is_negated).into(),
                )
            }
            9..=11 => {
                self.fixpoints.push(is_negated);
                let body = self.formula(depth - 1, is_negated);
                self.fixpoints.pop();
                Form::Fixpoint(self.flip(), self.fixpoints.len(), body.into())
            }
            12 if self.numbers < self.most_numbers => {
                self.quantifier(|this| this.formula(depth - 1, is_negated))
            }
            _ => Form::Modal(
                self.flip(),
                self.path(2).into(),
                self.formula(depth - 1, is_negated).into(),
            ),
        }
    }

    /// Returns `count` nested fixpoints of alternating kinds, which all recur through one step.
    pub fn alternation(&mut self, count: usize) -> Form {
        let mut body = Form::Truth(self.flip());
        for variable in (0..count).chain(0..count) {
            let step = Form::Modal(
                self.flip(),
                self.action(1).into(),
                Form::Variable(variable).into(),
            );
            body = Form::Binary(["&&", "||"][self.below(2)], step.into(), body.into());
        }
        let parity = self.below(2);
        (0..count).rfold(body, |body, variable| {
            Form::Fixpoint(variable % 2 == parity, variable, body.into())
        })
    }
}

impl Form {
    pub fn text(&self) -> String {
        let pick = |flag: &bool, yes, no| if *flag { yes } else { no };
        match self {
            Self::Truth(truth) => truth.to_string(),
            Self::Not(inner) => format!("!{}", inner.text()),
            Self::Binary(operator, left, right) => {
                format!("({} {operator} {})", left.text(), right.text())
            }
            Self::Quantifier(all, name, _, body) => format!(
                "({} n{name}: Nat. {})",
                pick(all, "forall", "exists"),
                body.text()
            ),
            Self::AtMost(name, bound) => format!("val(n{name} <= {bound})"),
            Self::Label(label) => (*label).to_owned(),
            Self::Numbered(name) => format!("c(n{name})"),
            Self::Repeat(operator, inner) => format!("({}{operator})", inner.text()),
            Self::Modal(true, path, body) => format!("[{}]{}", path.text(), body.text()),
            Self::Modal(false, path, body) => format!("<{}>{}", path.text(), body.text()),
            Self::Fixpoint(greatest, name, body) => {
                format!("({} X{name}. {})", pick(greatest, "nu", "mu"), body.text())
            }
            Self::Variable(name) => format!("X{name}"),
        }
    }

    pub fn holds(&self, system: &System) -> bool {
        self.states(system, &[], &[]).contains(&system.initial)
    }

    fn matches(&self, label: &str, numbers: &[u32]) -> bool {
        match self {
            Self::Truth(truth) => *truth,
            Self::Not(inner) => !inner.matches(label, numbers),
            Self::Binary(operator, left, right) => connect(
                operator,
                left.matches(label, numbers),
                right.matches(label, numbers),
            ),
            Self::Quantifier(all, _, count, body) => {
                (0..*count).any(|n| body.matches(label, &[numbers, &[n]].concat()) != *all) != *all
            }
            Self::AtMost(name, bound) => numbers[*name] <= *bound,
            Self::Label(own) => *own == label,
            Self::Numbered(name) => label == format!("c({})", numbers[*name]),
            _ => unreachable!("not an action formula"),
        }
    }

    /// Returns the states from which a run that matches this regular formula leads to `ends`.
    fn before(&self, ends: &States, system: &System, numbers: &[u32]) -> States {
        match self {
            Self::Binary(".", left, right) => {
                left.before(&right.before(ends, system, numbers), system, numbers)
            }
            Self::Binary("+", left, right) => {
                &left.before(ends, system, numbers) | &right.before(ends, system, numbers)
            }
            Self::Repeat(operator, inner) => {
                let closure = fixpoint(ends.clone(), |set| {
                    set | &inner.before(set, system, numbers)
                });
                if *operator == "*" {
                    closure
                } else {
                    inner.before(&closure, system, numbers)
                }
            }
            _ => (system.steps.iter())
                .filter(|step| ends.contains(&step.2) && self.matches(&step.1, numbers))
                .map(|step| step.0)
                .collect(),
        }
    }

    fn states(&self, system: &System, sets: &[States], numbers: &[u32]) -> States {
        let such = |test: &dyn Fn(&u32) -> bool| {
            (0..system.state_count()).filter(test).collect::<States>()
        };
        let of = |form: &Self| form.states(system, sets, numbers);
        let not = |set: States| such(&|state| !set.contains(state));
        match self {
            Self::Not(inner) => not(of(inner)),
            Self::Binary(operator, left, right) => {
                let (left, right) = (of(left), of(right));
                such(&|state| connect(operator, left.contains(state), right.contains(state)))
            }
            Self::Quantifier(all, _, count, body) => {
                let parts: Vec<States> = (0..*count)
                    .map(|n| body.states(system, sets, &[numbers, &[n]].concat()))
                    .collect();
                such(&|state| parts.iter().any(|part| part.contains(state) != *all) != *all)
            }
            Self::Modal(false, path, body) => path.before(&of(body), system, numbers),
            Self::Modal(true, path, body) => not(path.before(&not(of(body)), system, numbers)),
            Self::Fixpoint(greatest, _, body) => fixpoint(such(&|_| *greatest), |set| {
                body.states(system, &[sets, std::slice::from_ref(set)].concat(), numbers)
            }),
            Self::Variable(name) => sets[*name].clone(),
            _ => such(&|_| self.matches("", numbers)),
        }
    }
}

fn connect(operator: &str, left: bool, right: bool) -> bool {
    match operator {
        "&&" => left && right,
        "||" => left || right,
        _ => !left || right,
    }
}

pub fn fixpoint(mut set: BTreeSet<u32>, next: impl Fn(&States) -> States) -> States {
    loop {
        let following = next(&set);
        if following == set {
            return set;
        }
        set = following;
    }
}
