//! Writes programs of any length, in each of the seven formats, that all compute the same number.
//!
//! A program is many small routines, each with a loop and a branch, that are called once each.

/// The parts of a program in one format. `{k}` is a routine's number, `{step}` a constant of its
/// own and `{iterations}` the length of its loop.
pub struct Template {
    pub extension: &'static str,
    /// Each part is a fixed text, then a text that is repeated for each routine.
    parts: &'static [(&'static str, &'static str)],
}

pub const TEMPLATES: [Template; 7] = [
    Template {
        extension: "luma",
        parts: &[
            (
                "",
                "f{k}(s):\ni = 0\nmientras i menor {iterations}:\nsi s mayor 1000:\ns = s - 997\nsino:\n\
                 s = s + {step}\nfin\ni = i + 1\nfin\ndevuelve s\nfin\n",
            ),
            ("t = 0\n", "t = f{k}(t)\n"),
            ("escribe t\n", ""),
        ],
    },
    Template {
        extension: "space",
        parts: &[
            ("DECLARE\n", "int F{k}(int);\n"),
            (
                "DEFINE\n",
                "F{k}(s) {\nint i;\nwhile (i < {iterations}) {\nif (s > 1000) {\ns = s - 997;\n} else {\n\
                 s = s + {step};\n}\ni = i + 1;\n}\nreturn s;\n}\n",
            ),
            ("START\nint t;\n", "t = F{k}(t);\n"),
            ("END\n", ""),
        ],
    },
    Template {
        extension: "npp",
        parts: &[
            (
                "",
                "entero f{k}(entero s) {\nentero i = 0;\nmientras (i < {iterations}) {\nsi (s > 1000) {\n\
                 s = s - 997;\n} sino {\ns = s + {step};\n}\ni = i + 1;\n}\ndevuelve s;\n}\n",
            ),
            ("principal() {\nentero t = 0;\n", "t = f{k}(t);\n"),
            ("imprime(t);\n}\n", ""),
        ],
    },
    Template {
        extension: "em",
        parts: &[
            (
                "",
                "def f{k}(s)\ni = 0\nwhile i < {iterations} do\nif s > 1000\ns = s - 997\nelse\n\
                 s = s + {step}\nend\ni = i + 1\nend\ns\nend\n",
            ),
            ("t = 0\n", "t = f{k}(t)\n"),
            ("puts t\n", ""),
        ],
    },
    Template {
        extension: "jaja",
        parts: &[
            (
                "",
                "diver f{k}(s: ent) -> ent {\nent i = 0;\nmientras i < {iterations} {\nsi s > 1000 {\n\
                 s = s - 997;\n} sino {\ns = s + {step};\n}\ni = i + 1;\n}\ndevuelve s;\n}\n",
            ),
            ("ent t = 0;\n", "t = f{k}(t);\n"),
            ("escribirEnt(t);\n", ""),
        ],
    },
    Template {
        extension: "p",
        parts: &[
            ("ssp 6; ldc 0; sro 5;\n", "mst 0; ldo 5; cup 1 f{k}; sro 5;\n"),
            (
                "ldo 5; out i; hlt;\n",
                "f{k}: ssp 7;\nldc 0; str 0 6;\nloop{k}: lod 0 6; ldc {iterations}; les; fjp done{k};\n\
                 lod 0 5; ldc 1000; grt; fjp else{k};\nlod 0 5; ldc 997; sub; str 0 5;\n\
                 ujp next{k};\nelse{k}: lod 0 5; ldc {step}; add; str 0 5;\n\
                 next{k}: lod 0 6; inc 1; str 0 6;\nujp loop{k};\ndone{k}: lod 0 5; str 0 0;\nretf;\n",
            ),
        ],
    },
    Template {
        extension: "q.c",
        parts: &[
            (
                "#include \"Q.h\"\nBEGIN\nSTAT(0)\nSTR(0x11ffc,\"%d\");\nCODE(0)\nL 0: R2=0;\n",
                "R0={k}1; GT({k}2);\nL {k}1:\n",
            ),
            (
                "R1=0x11ffc; R0=-2; GT(putf_);\n",
                "L {k}2: R3=0;\nL {k}3: IF (R3>={iterations}) GT(R0);\nIF (R2<=1000) GT({k}4);\n\
                 R2=R2-997;\nGT({k}5);\nL {k}4: R2=R2+{step};\nL {k}5: R3=R3+1;\nGT({k}3);\n",
            ),
            ("END\n", ""),
        ],
    },
];

/// A generated program.
pub struct Generated {
    pub text: String,
    /// The last word of its output.
    pub answer: String,
}

impl Template {
    /// A program of about so many `lines`, whose loops each take so many `iterations`.
    pub fn generate(&self, lines: usize, iterations: usize) -> Generated {
        let routine_lines: usize = self.parts.iter().map(|part| part.1.lines().count()).sum();
        let routines = 1..=lines / routine_lines;
        let step = |routine: usize| routine % 97 + 1;

        let mut text = String::new();
        for (fixed, repeated) in self.parts {
            text += fixed;
            let repeated = repeated.replace("{iterations}", &iterations.to_string());
            for routine in routines.clone() {
                let numbered = repeated.replace("{k}", &routine.to_string());
                text += &numbered.replace("{step}", &step(routine).to_string());
            }
        }
        let steps = routines.flat_map(|routine| std::iter::repeat_n(step(routine), iterations));
        let answer = steps.fold(0, |sum, step| if sum > 1000 { sum - 997 } else { sum + step });
        Generated { text, answer: answer.to_string() }
    }
}
