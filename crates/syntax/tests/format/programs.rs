//! Random programs, with comments and line ends wherever the grammar allows them.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const NAMES: &str = "a b größe e3 ms Task task platform order node on cores core measured finish \
    period pool pin latency assert const \"x\" \"//\\\"/*\" a_rather_long_name_for_one_node \"another/long/name/in/quotes/0\"";

pub(crate) fn program(seed: u64) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut writer = Writer {
        noise: *[0.0, 0.03, 0.15, 0.5].choose(&mut random).unwrap(),
        random,
        text: String::new(),
        depth: 0,
        may_break: true,
    };
    writer.statements(|writer| match writer.random.random_range(0..8) {
        4 => writer.latency(),
        0 => writer.words("import \"a.dag\""),
        1 => writer.value("const"),
        2 => writer.assertion(),
        3 => {
            writer.words("platform");
            writer.block(|writer| {
                let keyword = if writer.chance(0.5) { "cores" } else { "pool" };
                writer.value(keyword);
            });
        }
        _ => {
            writer.words("task");
            writer.any(NAMES);
            writer.block(Writer::task_statement);
        }
    });
    let line_end = ["\n", "\r\n", "\r"].choose(&mut writer.random).unwrap();
    writer.text.replace('\n', line_end)
}

struct Writer {
    random: ChaCha8Rng,
    noise: f64,
    text: String,
    depth: u32,
    may_break: bool,
}

impl Writer {
    fn chance(&mut self, chance: f64) -> bool {
        self.random.random_bool(chance)
    }

    fn trivia(&mut self, may_break: bool) {
        while self.chance(self.noise) {
            let id = self.text.len();
            self.text += &match self.random.random_range(0..if may_break { 10 } else { 4 }) {
                0 => "\t\u{A0} ".to_owned(),
                1 | 2 => format!(" /* {id} */"),
                3 => format!(" /* {id}\n // */"),
                4 | 5 => format!(" // {id} \n"),
                _ => "\n".to_owned(),
            };
        }
    }

    fn words(&mut self, words: &str) {
        for word in words.split(' ') {
            self.trivia(self.may_break || self.depth > 0 || ["->", "=>"].contains(&word));
            let is_word = |c: char| c.is_alphanumeric() || c == '_';
            let would_merge = (self.text.ends_with(is_word) && word.starts_with(is_word))
                || (self.text.ends_with(['<', '-', '+']) && word.starts_with('-'));
            // `a + - b` is refused, since it looks like a tolerance.
            let follows_sign = self.text.ends_with('-') && !word.starts_with('-');
            if would_merge || !follows_sign && self.chance(0.5) {
                self.text.push(' ');
            }
            self.text += word;
            self.depth += u32::from(["{", "(", "["].contains(&word));
            self.depth -= u32::from(["}", ")", "]"].contains(&word));
            self.may_break = "-> => , : = <= < + - * /".split(' ').any(|w| w == word);
        }
    }

    fn any(&mut self, choices: &str) {
        let choices: Vec<_> = choices.split_whitespace().collect();
        let choice = choices.choose(&mut self.random).unwrap();
        self.words(choice);
    }

    fn statements(&mut self, statement: fn(&mut Writer)) {
        for at in 0..self.random.random_range(0..5) {
            while self.chance(self.noise) {
                self.terminator();
            }
            if at > 0 {
                self.terminator();
            }
            self.may_break = true;
            statement(self);
        }
        while self.chance(0.5) {
            self.terminator();
        }
        self.trivia(true);
    }

    fn terminator(&mut self) {
        self.trivia(true);
        let terminator = if self.chance(0.3) { ';' } else { '\n' };
        self.text.push(terminator);
    }

    fn block(&mut self, statement: fn(&mut Writer)) {
        self.trivia(true);
        self.text.push('{');
        self.statements(statement);
        self.text.push('}');
    }

    fn task_statement(&mut self) {
        match self.random.random_range(0..8) {
            0 => {
                let keyword = ["period", "max_period", "priority", "pin", "releases"]
                    .choose(&mut self.random);
                self.value(keyword.unwrap());
            }
            1 => self.value("const"),
            2 => self.value("node"),
            3 => self.assertion(),
            _ => self.edges(),
        }
    }

    fn value(&mut self, keyword: &str) {
        self.words(keyword);
        match keyword {
            "const" | "pool" => self.any(NAMES),
            "node" => self.endpoint(),
            _ => {}
        }
        self.words(if keyword == "const" { "=" } else { ":" });
        self.expression(2);
        if keyword == "node" && self.chance(0.3) {
            self.words("on");
            self.any(NAMES);
        }
    }

    fn latency(&mut self) {
        self.words("assert latency (");
        for at in 0..*[1, 2, 3, 9].choose(&mut self.random).unwrap() {
            if at > 0 {
                self.words("->");
            }
            self.any(NAMES);
            if self.chance(0.5) {
                self.words(".");
                self.endpoint();
            }
        }
        self.words(") <=");
        self.expression(1);
    }

    fn assertion(&mut self) {
        self.words("assert");
        if self.chance(0.3) {
            self.words("finish (");
            self.endpoint();
            self.words(")");
        } else {
            self.any("response cores length volume utilization");
        }
        self.any("<= <");
        self.expression(1);
        if self.chance(0.5) {
            self.words("on");
            self.expression(1);
            self.any("core cores");
        }
    }

    fn edges(&mut self) {
        if self.chance(0.2) {
            self.words("order");
        }
        self.side();
        for _ in 0..*[1, 1, 2, 6].choose(&mut self.random).unwrap() {
            self.any("-> =>");
            self.side();
        }
    }

    fn side(&mut self) {
        if self.chance(0.6) {
            return self.endpoint();
        }
        self.words("{");
        self.endpoint();
        for _ in 0..*[0, 1, 3, 8, 25].choose(&mut self.random).unwrap() {
            self.words(",");
            self.endpoint();
        }
        let closer = if self.chance(0.3) { ", }" } else { "}" };
        self.words(closer);
    }

    fn endpoint(&mut self) {
        self.any(NAMES);
        if self.chance(0.1) {
            self.words("[");
            self.expression(0);
            self.words("]");
        }
    }

    fn expression(&mut self, depth: u32) {
        loop {
            if self.chance(0.15) {
                self.words("-");
            }
            self.atom(depth);
            if self.chance(0.45) {
                return;
            }
            self.any("+ - * /");
        }
    }

    fn atom(&mut self, depth: u32) {
        match self.random.random_range(0..if depth > 0 { 9 } else { 7 }) {
            0..3 => {
                self.any("0 007 1_000 2.50 1e3 1.5E-3");
                if self.chance(0.5) {
                    self.any("ns us µs μs ms s Hz kHz");
                }
            }
            3..6 => self.any(NAMES),
            6 if self.chance(0.5) => self.words("measured ( \"t.json\" , \"event\" , 99 )"),
            6 => self.words("measured ( \"t.txt\" , ticks )"),
            opener => {
                self.words(if opener == 7 {
                    "("
                } else {
                    "measured ( \"t\" , us ,"
                });
                self.expression(depth - 1);
                self.words(")");
            }
        }
    }
}
