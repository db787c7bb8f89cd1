//! Random programs in the IR's text form, with more live values than there are registers.

/// The seeds to try: `PQ_CASES` of them, or else `usual`, from `PQ_SEED` on.
pub fn seeds(usual: usize) -> impl Iterator<Item = u64> {
    let first = std::env::var("PQ_SEED").map_or(0, |text| text.parse().unwrap());
    (first..).take(std::env::var("PQ_CASES").map_or(usual, |text| text.parse().unwrap()))
}

/// A program that ends. If `classic`, it keeps to what the original machine can do.
pub fn program(seed: u64, classic: bool) -> String {
    let types = if classic { &TYPES[..TYPES.len() - 1] } else { &TYPES[..] };
    let mut writer = Writer { random: Random(seed), types, ..Writer::default() };
    let mut text = String::from(PRELUDE);
    for number in 0..writer.below(6) {
        let ty = writer.any_type();
        text += &format!("global g{number}: {ty};\n");
        writer.variables.push((format!("g{number}"), ty));
    }
    for number in 0..writer.below(4) {
        text += &writer.function(format!("f{number}"));
    }
    writer.result = None;
    let body = writer.locals() + "link = &pairs[1];\n" + &writer.statements(8, 3);
    text + &format!("program main() {{\n{body}{}}}\n", writer.report())
}

const PRELUDE: &str = "record Pair { first: int, second: int }
global table: [8]int;
global pairs: [3]Pair;
global link: pointer;
global fuel: int = 60;
function bump(place: pointer) -> int { place@int = place@int + 1; return place@int; }
function real_shown(x: double) -> float { return x == x ? float(x) : 0.5F; }
";

const TYPES: [&str; 9] = ["int", "int", "int", "int", "int", "double", "float", "byte", "long"];

/// A linear congruential generator.
#[derive(Default)]
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }
}

#[derive(Default)]
struct Writer {
    random: Random,
    types: &'static [&'static str],
    variables: Vec<(String, &'static str)>,
    functions: Vec<(String, Vec<&'static str>, &'static str)>,
    result: Option<&'static str>,
    blocks: Vec<String>,
    counters: Vec<String>,
    names: usize,
}

impl Writer {
    fn below(&mut self, bound: usize) -> usize {
        self.random.below(bound)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        (!choices.is_empty()).then(|| choices[self.below(choices.len())].clone())
    }

    fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len())]
    }

    fn any_type(&mut self) -> &'static str {
        self.one_of(self.types)
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    /// It may call itself, for as long as there is fuel.
    fn function(&mut self, name: String) -> String {
        let (outer, result) = (self.variables.len(), self.any_type());
        let most = if self.below(4) == 0 { 14 } else { 4 };
        let parameters: Vec<_> =
            (0..self.below(most)).map(|_| (self.name(), self.any_type())).collect();
        let heading: Vec<_> = parameters.iter().map(|(name, ty)| format!("{name}: {ty}")).collect();
        let signature = (name.clone(), parameters.iter().map(|(_, ty)| *ty).collect(), result);
        self.variables.extend(parameters);
        let early = format!("fuel = fuel - 1; if fuel < 0 {{ return {}; }}", self.leaf(result));
        if self.below(3) == 0 {
            self.functions.push(signature.clone());
        }
        self.result = Some(result);
        let body = self.locals() + &self.statements(3, 2) + &self.report();
        let (heading, last) = (heading.join(", "), self.expr(result, 2));
        self.variables.truncate(outer);
        self.functions.push(signature);
        format!("function {name}({heading}) -> {result} {{\n{early}\n{body}return {last};\n}}\n")
    }

    fn locals(&mut self) -> String {
        let mut text = String::from("var row: [4]int; clear row, 1; var cell = 3;\n");
        for _ in 0..self.below(12) {
            let (name, ty) = (self.name(), self.any_type());
            text += &format!("var {name}: {ty} = {};\n", self.constant(ty));
            self.variables.push((name, ty));
        }
        text
    }

    /// Prints most of the variables.
    fn report(&mut self) -> String {
        let mut variables = self.variables.clone();
        variables.retain(|_| self.below(4) > 0);
        let pieces = variables.iter().map(|(name, ty)| show(name, ty) + ", \" \", ");
        format!("print {}\"%\\n\";\n", pieces.collect::<String>())
    }

    fn statements(&mut self, most: usize, depth: usize) -> String {
        (0..=self.below(most)).map(|_| self.statement(depth) + "\n").collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        let inner = |this: &mut Self| this.statements(3, depth - 1);
        match self.below(if depth == 0 { 12 } else { 22 }) {
            0 => {
                let ty = self.any_type();
                format!("print {}, \",\";", show(&self.expr(ty, 3), ty))
            }
            1 | 2 => format!("{} = {};", self.memory(2), self.expr("int", 2)),
            3 => match (self.pick(&self.blocks.clone()), self.result) {
                (Some(label), _) => format!("if {} {{ leave {label}; }}", self.condition(1)),
                (_, Some(ty)) => {
                    format!("if {} {{ return {}; }}", self.condition(1), self.leaf(ty))
                }
                _ => format!("copy pairs[{}], link@Pair, 1;", self.below(3)),
            },
            4..12 => match self.pick(&self.variables.clone()) {
                Some((name, ty)) => format!("{name} = {};", self.expr(ty, 3)),
                None => "copy row[0], table[2], 4;".into(),
            },
            12 | 13 => format!("if {} {{\n{}}}", self.condition(2), inner(self)),
            14 => {
                format!("if {} {{\n{}}} else {{\n{}}}", self.condition(2), inner(self), inner(self))
            }
            15 => {
                let (first, step) = (self.below(9), 1 + 9 * self.below(2));
                let numbers = (0..self.below(7)).map(|case| first + case * step);
                let cases: String = numbers
                    .map(|case| format!("case {case} {{\n{}}}\n", self.statements(1, 0)))
                    .collect();
                format!(
                    "switch {} % 12 {{\n{cases}default {{\n{}}} }}",
                    self.expr("int", 1),
                    inner(self)
                )
            }
            16 => {
                let label = self.name();
                self.blocks.push(label.clone());
                let body = inner(self);
                self.blocks.pop();
                format!("block {label} {{\n{body}}}")
            }
            _ => self.counted_loop(depth),
        }
    }

    fn counted_loop(&mut self, depth: usize) -> String {
        let (i, iterations) = (self.name(), self.below(5));
        self.counters.push(i.clone());
        let body = self.statements(4, depth - 1);
        self.counters.pop();
        match self.below(3) {
            0 => format!("var {i} = {iterations}; while {i} > 0 {{\n{i} = {i} - 1;\n{body}}}"),
            _ => format!("var {i} = 0; while {i} < {iterations} {{\n{body}{i} = {i} + 1; }}"),
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        if depth > 0 && self.below(3) == 0 {
            let op = self.one_of(&["&&", "||", "&", "|", "&& !"]);
            return format!("({} {op} {})", self.condition(depth - 1), self.condition(depth - 1));
        }
        let (ty, op) = (self.any_type(), self.one_of(&["<", "<=", "==", "!=", ">", ">="]));
        format!("({} {op} {})", self.expr(ty, 1), self.expr(ty, 0))
    }

    fn memory(&mut self, depth: usize) -> String {
        let mut index = |length: usize| match self.pick(&self.counters.clone()) {
            Some(counter) if length > 3 && self.below(3) > 0 => {
                format!("bounds({counter}, {length})")
            }
            _ if self.below(60) == 0 => format!("bounds({}, {length})", self.leaf("int")),
            _ => format!("bounds(int(byte({})) % {length}, {length})", self.expr("int", depth / 2)),
        };
        let places = [
            format!("table[{}]", index(8)),
            format!("row[{}]", index(4)),
            format!("pairs[{}].second", index(3)),
            "nonnull(link)@Pair.second".into(),
            "cell".into(),
        ];
        places[self.below(places.len())].clone()
    }

    fn expr(&mut self, ty: &'static str, depth: usize) -> String {
        if depth == 0 {
            return self.leaf(ty);
        }
        let inner = |this: &mut Self| this.expr(ty, depth - 1);
        match (self.below(20), ty) {
            (0..4, _) => self.leaf(ty),
            (4, _) => format!("({} ? {} : {})", self.condition(0), inner(self), inner(self)),
            (5, "float" | "double") => format!("{ty}({})", self.expr("int", depth - 1)),
            (6, "float" | "double") => format!("{ty}({})", self.expr("double", depth - 1)),
            (5, _) => format!("{ty}({})", self.expr("int", depth - 1)),
            (6, "int") => format!("({} % {})", inner(self), 1 + self.below(8)),
            (6, "long") => format!("({} mod 1000L)", inner(self)),
            (7, "int" | "long" | "double" | "float") => format!("(-({}))", inner(self)),
            (8 | 9, "int") => self.memory(depth),
            (10, "int") if self.below(3) == 0 => format!("bump(&{})", self.memory(0)),
            (10, "int") => format!("({} / (1 + int({})))", inner(self), self.leaf("byte")),
            (11, _) => self.call(ty, depth),
            _ => {
                format!("({} {} {})", inner(self), self.one_of(&["+", "-", "*", "+"]), inner(self))
            }
        }
    }

    fn call(&mut self, ty: &'static str, depth: usize) -> String {
        let fitting: Vec<_> = self.functions.iter().filter(|each| each.2 == ty).cloned().collect();
        let Some((name, parameters, _)) = self.pick(&fitting) else { return self.leaf(ty) };
        let arguments: Vec<_> = parameters.iter().map(|ty| self.expr(ty, depth / 2)).collect();
        format!("{name}({})", arguments.join(", "))
    }

    fn leaf(&mut self, ty: &'static str) -> String {
        let variables = self.variables.iter().filter(|(_, each)| *each == ty).map(|(name, _)| name);
        let names: Vec<_> =
            variables.chain(self.counters.iter().filter(|_| ty == "int")).cloned().collect();
        self.pick(&names).filter(|_| self.below(5) > 0).unwrap_or_else(|| self.constant(ty))
    }

    fn constant(&mut self, ty: &str) -> String {
        let small = self.below(9);
        match ty {
            "double" => format!("{small}.3"),
            "float" => format!("{small}.7F"),
            "byte" => format!("{}B", small * 30),
            "long" => format!("{}L", small.pow(13)),
            _ if self.below(12) == 0 => "2147483647".into(),
            _ => small.to_string(),
        }
    }
}

/// A piece that prints the value in a way that the original machine can, which has its own NaN.
fn show(value: &str, ty: &str) -> String {
    match ty {
        "float" | "double" => format!("fixed(real_shown(double({value})))"),
        "byte" => format!("decimal(int({value}))"),
        _ => format!("decimal({value})"),
    }
}
