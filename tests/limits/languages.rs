//! The same few constructs in each language, so that one test serves all five.

use crate::folder::{Folder, Run};

pub struct Language {
    pub extension: &'static str,
    /// The start of a program, which defines the identity function and sets `t` to 1.
    start: &'static str,
    /// The end of a program, which shows `t`.
    end: &'static str,
    /// How many blocks are open between the two.
    pub open_blocks: usize,
    semicolon: &'static str,
    /// What opens a call of the identity function.
    pub call: &'static str,
    /// What opens a branch that is taken while `t` is 1, and a loop that runs as long.
    pub blocks: [&'static str; 2],
    pub close_block: &'static str,
    pub comment: &'static str,
}

pub const LUMA: Language = Language {
    extension: "luma",
    start: "f(x):\ndevuelve x\nfin\nt = f(1)\n",
    end: "escribe t\n",
    open_blocks: 0,
    semicolon: "",
    call: "f(",
    blocks: ["si t igual 1:\n", "mientras t igual 1:\n"],
    close_block: "fin\n",
    comment: "//",
};

pub const SPACE: Language = Language {
    extension: "space",
    start: "DECLARE int F(int); DEFINE F(x) { return x; } START int t; t = F(1);\n",
    end: "END\n",
    open_blocks: 0,
    semicolon: ";",
    call: "F(",
    blocks: ["if (t == 1) {\n", "while (t == 1) {\n"],
    close_block: "}\n",
    comment: "//",
};

pub const NPP: Language = Language {
    extension: "npp",
    start: "entero f(entero x) { devuelve x; } principal() { entero t = f(1);\n",
    end: "imprime(t); }\n",
    open_blocks: 1,
    semicolon: ";",
    call: "f(",
    blocks: ["si (t == 1) {\n", "mientras (t == 1) {\n"],
    close_block: "}\n",
    comment: "//",
};

pub const EMERALD: Language = Language {
    extension: "em",
    start: "def f(x)\nx\nend\nt = f(1)\n",
    end: "puts t\n",
    open_blocks: 0,
    semicolon: "",
    call: "f(",
    blocks: ["if t == 1\n", "while t == 1 do\n"],
    close_block: "end\n",
    comment: "#",
};

pub const JAJALANG: Language = Language {
    extension: "jaja",
    start: "diver f(x: ent) -> ent { devuelve x; } ent t = f(1);\n",
    end: "escribirEnt(t);\n",
    open_blocks: 0,
    semicolon: ";",
    call: "f(",
    blocks: ["si t == 1 {\n", "mientras t == 1 {\n"],
    close_block: "}\n",
    comment: "//",
};

pub const LANGUAGES: [Language; 5] = [LUMA, SPACE, NPP, EMERALD, JAJALANG];

impl Language {
    pub fn program(&self, statements: &str) -> String {
        [self.start, statements, self.end].concat()
    }

    /// The statement that gives `t` this value.
    pub fn assign(&self, value: &str) -> String {
        format!("t = {value}{}\n", self.semicolon)
    }

    pub fn run(&self, statements: &str) -> Run {
        crate::run(self.extension, &self.program(statements))
    }

    /// Checks that no stage is overwhelmed by `statements`, which leave `answer` in `t`.
    #[track_caller]
    pub fn works(&self, statements: &str, answer: usize) {
        let name = format!("a.{}", self.extension);
        let folder = Folder::with(&[(&name, &self.program(statements))]);
        for options in ["--target p -O0", "--target q"] {
            folder.pq(&format!("{name} {options}")).answers(answer);
        }
        for options in ["--target wasm -O0 -o a.wasm", "--emit ast -o a.txt"] {
            folder.pq(&format!("build {name} {options}")).exits(0);
        }
    }
}
