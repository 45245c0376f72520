//! Random formulas, each as a text and in the form of the naive evaluator.

use std::rc::Rc;

use oorandom::Rand32;

use super::naive::{Kripke, Naive};

pub type Twin = (String, Rc<Naive>);

pub fn not(formula: &Rc<Naive>) -> Rc<Naive> {
    Naive::Not(formula.clone()).into()
}

fn and(one: &Rc<Naive>, other: &Rc<Naive>) -> Rc<Naive> {
    Naive::And(one.clone(), other.clone()).into()
}

fn or(one: &Rc<Naive>, other: &Rc<Naive>) -> Rc<Naive> {
    not(&and(&not(one), &not(other)))
}

fn until(before: &Rc<Naive>, goal: &Rc<Naive>) -> Rc<Naive> {
    Naive::Until(before.clone(), goal.clone()).into()
}

fn finally(goal: &Rc<Naive>) -> Rc<Naive> {
    until(&Naive::True.into(), goal)
}

fn globally(body: &Rc<Naive>) -> Rc<Naive> {
    not(&finally(&not(body)))
}

fn step(label: Option<&str>, body: &Rc<Naive>) -> Rc<Naive> {
    and(
        &Naive::Step(label.map(str::to_owned)).into(),
        &Naive::Next(body.clone()).into(),
    )
}

fn exists(path: &Rc<Naive>) -> Rc<Naive> {
    Naive::Exists(path.clone()).into()
}

pub fn forall(path: &Rc<Naive>) -> Rc<Naive> {
    not(&exists(&not(path)))
}

pub struct Formulas<'k> {
    pub kripke: &'k Kripke,
    pub random: Rand32,
}

impl Formulas<'_> {
    pub fn below(&mut self, count: usize) -> usize {
        self.random.rand_range(0..count as u32) as usize
    }

    pub fn atom(&mut self) -> Twin {
        let atom = self.below(self.kripke.atoms.len());
        (self.kripke.atoms[atom].0.clone(), Naive::Atom(atom).into())
    }

    /// Returns a label that some step has, if the model has a step.
    fn label(&mut self) -> Option<String> {
        let state = self.below(self.kripke.steps.len());
        let steps = &self.kripke.steps[state];
        steps
            .get(self.below(steps.len().max(1)))
            .map(|it| it.0.clone())
    }

    fn action(&mut self, (text, body): Twin) -> Twin {
        let label = self.label();
        (
            format!("{{{}}} {text}", label.as_deref().unwrap_or("true")),
            step(label.as_deref(), &body),
        )
    }

    fn boolean(&mut self, (a, f): Twin, (b, g): Twin) -> Twin {
        match self.below(4) {
            0 => (format!("({a} && {b})"), and(&f, &g)),
            1 => (format!("({a} || {b})"), or(&f, &g)),
            2 => (format!("({a} => {b})"), or(&not(&f), &g)),
            _ => (format!("!({a} || {b})"), not(&or(&f, &g))),
        }
    }

    pub fn predicate(&mut self) -> Twin {
        let (one, other) = (self.atom(), self.atom());
        if self.below(3) == 0 {
            self.boolean(one, other)
        } else {
            one
        }
    }

    fn infix(&mut self, (a, f): Twin, (b, g): Twin) -> Twin {
        match self.below(4) {
            0 => (format!("{a} R {b}"), not(&until(&not(&f), &not(&g)))),
            1 => (
                format!("{a} W {b}"),
                not(&until(&not(&g), &and(&not(&f), &not(&g)))),
            ),
            _ => (format!("{a} U {b}"), until(&f, &g)),
        }
    }

    /// Returns a path formula of LTL with at most `size` operators. SPIN takes no `X` and no actions.
    pub fn ltl(&mut self, size: usize, is_for_spin: bool) -> Twin {
        if size == 0 {
            return self.predicate();
        }
        let (kind, split) = (
            self.below(if is_for_spin { 8 } else { 11 }),
            self.below(size),
        );
        let (a, f) = self.ltl(
            if (4..8).contains(&kind) {
                split
            } else {
                size - 1
            },
            is_for_spin,
        );
        match kind {
            0 | 1 => (
                format!("({} {a})", if is_for_spin { "<>" } else { "F" }),
                finally(&f),
            ),
            2 | 3 => (
                format!("({} {a})", if is_for_spin { "[]" } else { "G" }),
                globally(&f),
            ),
            4..8 => {
                let other = self.ltl(size - 1 - split, is_for_spin);
                let (text, formula) = if kind < 6 {
                    self.boolean((a, f), other)
                } else {
                    self.infix((a, f), other)
                };
                (format!("({text})"), formula)
            }
            8 => self.action((a, f)),
            9 => (format!("!{a}"), not(&f)),
            _ => (format!("X {a}"), Naive::Next(f).into()),
        }
    }

    pub fn ctl(&mut self, size: usize) -> Twin {
        if size == 0 {
            return self.predicate();
        }
        let (kind, split, is_all) = (self.below(10), self.below(size), self.below(2) == 0);
        let (letter, quantified) = if is_all {
            ("A", forall as fn(&_) -> _)
        } else {
            ("E", exists as _)
        };
        let mut body = self.ctl(if kind < 4 { split } else { size - 1 });
        let has_action = kind >= 2 && self.below(5) == 0;
        if has_action {
            body = self.action(body);
        }
        let (a, f) = body;
        match kind {
            0..4 => {
                let other = self.ctl(size - 1 - split);
                if kind < 2 {
                    return self.boolean((a, f), other);
                }
                let (text, path) = if self.below(2) == 0 {
                    self.infix((a, f), other)
                } else {
                    self.infix(other, (a, f))
                };
                (format!("{letter}[{text}]"), quantified(&path))
            }
            4 | 5 => (format!("{letter}F {a}"), quantified(&finally(&f))),
            6 | 7 => (format!("{letter}G {a}"), quantified(&globally(&f))),
            _ if has_action => (format!("{letter}X {a}"), quantified(&f)),
            _ if is_all => (format!("AX {a}"), not(&exists(&step(None, &not(&f))))),
            _ => (format!("EX {a}"), exists(&step(None, &f))),
        }
    }

    /// Returns a formula of CTL whose truth one run can always show. It has no negations.
    pub fn along_one_run(&mut self, size: usize) -> Twin {
        let (p, atom) = self.atom();
        if size == 0 {
            return if self.below(2) == 0 {
                (format!("EG {p}"), exists(&globally(&atom)))
            } else {
                (format!("EF {p}"), exists(&finally(&atom)))
            };
        }
        let (a, f) = self.along_one_run(size - 1);
        match self.below(5) {
            0 => (format!("({p} && {a})"), and(&atom, &f)),
            1 => (format!("EX {a}"), exists(&step(None, &f))),
            2 => (format!("E[{p} U {a}]"), exists(&until(&atom, &f))),
            3 => (
                format!("EF ({p} && {a})"),
                exists(&finally(&and(&atom, &f))),
            ),
            _ => {
                let (b, g) = self.along_one_run(0);
                (format!("({a} || {b})"), or(&f, &g))
            }
        }
    }

    /// Returns a formula of the mu-calculus with state predicates, and its meaning in CTL.
    pub fn mu(&mut self, size: usize) -> Twin {
        if size == 0 {
            return self.predicate();
        }
        let ((a, f), (p, predicate)) = (self.mu(size - 1), self.predicate());
        match self.below(6) {
            0 => (format!("[true*]{a}"), forall(&globally(&f))),
            1 => (format!("<true*>{a}"), exists(&finally(&f))),
            2 => (format!("<true>{a}"), exists(&step(None, &f))),
            3 => (
                format!("(mu Z. {a} || {p} && <true>Z)"),
                exists(&until(&predicate, &f)),
            ),
            4 => (
                format!("(nu Z. {a} && (deadlock || <true>Z))"),
                exists(&globally(&f)),
            ),
            _ => self.boolean((a, f), (p, predicate)),
        }
    }
}
