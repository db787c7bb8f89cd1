//! Writes random text from a grammar. The files in `grammars/` make well-typed programs with it.
//!
//! A rule is a heading, `Name:`, and under it one choice a line: two blanks, a weight, a blank and a
//! text, which goes on in lines that are indented further. A rule that contains itself does so at
//! most twice, or as often as a number after its heading says. A rule that has no heading starts with
//! no choices. In a text, these stand between backquotes:
//!
//! | Written | Gives |
//! |---|---|
//! | `Name` | One choice of that rule |
//! | `Name+4` | From one to four, a line each |
//! | `x=Name` | One, which is `x` for the rest of this text |
//! | `x` | That again, or else a new name, which becomes `x` |
//! | `Name<x` | Nothing, but `x`, or a plain word, is now a choice of `Name`. This declares a variable |
//! | `[` and `]` | Nothing. They enclose the scope of such choices |
//!
//! A choice that cannot be completed gives way to another. Each text is written with the weights
//! skewed anew, so that it does a few things many times, which is what brings out faults.

use std::collections::HashMap;

use crate::dice::Dice;

const SKEWS: [i64; 5] = [1, 16, 16, 16, 64];

struct Rule {
    deepest: usize,
    choices: Vec<(i64, String)>,
}

pub struct Grammar {
    rules: HashMap<String, Rule>,
}

impl Grammar {
    pub fn read(text: &str) -> Grammar {
        let mut rules: Vec<(String, Rule)> = Vec::new();
        for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let Some(choice) = line.strip_prefix("  ") else {
                let (name, deepest) = line.split_once(':').expect("a heading has a colon");
                let deepest = deepest.trim().parse().unwrap_or(2);
                rules.push((name.into(), Rule { deepest, choices: Vec::new() }));
                continue;
            };
            let choices = &mut rules.last_mut().expect("a heading comes first").1.choices;
            if let Some(more) = choice.strip_prefix("  ") {
                choices.last_mut().expect("a choice comes first").1 += &format!("\n{more}");
            } else {
                let (weight, text) = choice.split_once(' ').unwrap_or((choice, ""));
                choices.push((weight.parse().expect("a choice has a weight"), text.into()));
            }
        }
        let rules: HashMap<_, _> = rules.into_iter().collect();
        for (_, choice) in rules.values().flat_map(|rule| &rule.choices) {
            for part in choice.split('`').skip(1).step_by(2) {
                let name =
                    part.split(['=', '+', '<']).find(|it| it.starts_with(char::is_uppercase));
                let is_known =
                    |name| rules.contains_key(name) || text.contains(&format!("`{name}<"));
                assert!(name.is_none_or(is_known), "`{part}` names no rule");
            }
        }
        Grammar { rules }
    }

    pub fn write(&self, rule: &str, seed: u64) -> String {
        let mut writer = Writer {
            grammar: self,
            dice: Dice::new(seed),
            text: String::new(),
            weights: HashMap::new(),
            declared: Vec::new(),
            open: Vec::new(),
            names: 0,
        };
        writer.rule(rule).expect("the grammar has a way to finish");
        writer.text + "\n"
    }
}

struct Writer<'a> {
    grammar: &'a Grammar,
    dice: Dice,
    text: String,
    /// The skewed weights of the rules that have been used.
    weights: HashMap<&'a str, Vec<i64>>,
    /// The choices that declarations have added: the rule, the weight and the text.
    declared: Vec<(&'a str, i64, String)>,
    /// The rules that are being written, outermost first.
    open: Vec<&'a str>,
    names: usize,
}

impl<'a> Writer<'a> {
    fn rule(&mut self, name: &'a str) -> Option<()> {
        let rule = self.grammar.rules.get(name);
        let depth = self.open.iter().filter(|&&outer| outer == name).count();
        if rule.is_some_and(|rule| depth > rule.deepest) {
            return None;
        }
        let choices = rule.map_or(&[][..], |rule| &rule.choices);
        let skewed = || choices.iter().map(|choice| choice.0 * self.dice.pick(&SKEWS)).collect();
        let mut weights = self.weights.entry(name).or_insert_with(skewed).clone();
        weights.extend(self.declared.iter().map(|it| if it.0 == name { it.1 } else { 0 }));

        let (length, declared) = (self.text.len(), self.declared.len());
        loop {
            let chosen = self.choose(&weights)?;
            let Some((_, text)) = choices.get(chosen) else {
                self.text += &self.declared[chosen - choices.len()].2;
                return Some(());
            };
            self.open.push(name);
            let completed = self.choice(text);
            self.open.pop();
            if completed.is_some() {
                return completed;
            }
            self.text.truncate(length);
            self.declared.truncate(declared);
            weights[chosen] = 0;
        }
    }

    fn choose(&mut self, weights: &[i64]) -> Option<usize> {
        let total = Some(weights.iter().sum()).filter(|&total| total > 0)?;
        let mut left = self.dice.range(1, total);
        weights.iter().position(|weight| {
            left -= weight;
            left <= 0
        })
    }

    fn choice(&mut self, text: &'a str) -> Option<()> {
        let (mut bound, mut scopes) = (HashMap::new(), Vec::new());
        for (index, part) in text.split('`').enumerate() {
            if index % 2 == 0 {
                self.text += part;
            } else if part == "[" {
                scopes.push(self.declared.len());
            } else if part == "]" {
                self.declared.truncate(scopes.pop().expect("a scope is open"));
            } else if let Some((rule, most)) = part.split_once('+') {
                self.lines(rule, most.parse().expect("a number follows the plus"))?;
            } else if let Some((name, rule)) = part.split_once('=') {
                let start = self.text.len();
                self.rule(rule)?;
                bound.insert(name, self.text[start..].to_owned());
            } else if let Some((rule, name)) = part.split_once('<') {
                let text = bound.get(name).map_or(name, String::as_str).to_owned();
                self.declared.push((rule, 3 * self.dice.pick(&SKEWS), text));
            } else if part.starts_with(char::is_uppercase) {
                self.rule(part)?;
            } else {
                self.names += 1;
                self.text += bound.entry(part).or_insert(format!("{part}{}", self.names));
            }
        }
        Some(())
    }

    fn lines(&mut self, rule: &'a str, most: i64) -> Option<()> {
        for _ in 1..self.dice.range(1, most) {
            self.rule(rule)?;
            self.text.push('\n');
        }
        self.rule(rule)
    }
}
