//! Every command, listed once. Parsing, `help`, completion and the manual's table follow from this.

use pq_source::Phrase;

/// What may follow a command, as far as completion cares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Takes {
    Nothing,
    Location,
    Expression,
    Subject,
    Topic,
    Path,
    /// The word `full`.
    Full,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    Run,
    Back,
    Stop,
    Look,
    Change,
    Other,
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub verb: Verb,
    pub group: Group,
    /// The full name, and then the short ones.
    pub names: &'static [&'static str],
    pub takes: Takes,
    /// Each of these is in English and then in Spanish.
    operands: [&'static str; 2],
    summary: [&'static str; 2],
}

impl Entry {
    pub fn named(word: &str) -> Option<&'static Entry> {
        COMMANDS.iter().find(|entry| entry.names.contains(&word))
    }

    pub fn usage(&self) -> Phrase {
        let [english, spanish] = self.operands.map(|it| format!("{}{it}", self.names[0]));
        Phrase::new(english, spanish)
    }

    pub fn summary(&self) -> Phrase {
        Phrase::new(self.summary[0], self.summary[1])
    }
}

macro_rules! commands {
    ($($group:ident {$($verb:ident $names:tt $takes:ident $operands:expr, $english:literal, $spanish:literal;)*})*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Verb { $($($verb,)*)* }

        pub(crate) const COMMANDS: &[Entry] = &[$($(Entry {
            verb: Verb::$verb,
            group: Group::$group,
            names: &$names,
            takes: Takes::$takes,
            operands: $operands,
            summary: [$english, $spanish],
        },)*)*];
    };
}

const NONE: [&str; 2] = ["", ""];
const COUNT: [&str; 2] = [" [N]", " [N]"];
const NUMBERS: [&str; 2] = [" [N...]", " [N...]"];
const PLACE: [&str; 2] = [" [LOCATION]", " [LUGAR]"];

commands! {
    Run {
        Run ["run", "r"] Nothing NONE, "Starts the program again and runs it", "Reinicia el programa y lo ejecuta";
        Continue ["continue", "c", "cont"] Nothing COUNT, "Runs to the next stop, or to the Nth", "Sigue hasta la próxima parada, o hasta la N-ésima";
        Step ["step", "s"] Nothing COUNT, "Runs a line, going into calls; in assembly, an instruction", "Ejecuta una línea, entrando en las llamadas; en ensamblador, una instrucción";
        Next ["next", "n"] Nothing COUNT, "The same, but a call runs whole", "Lo mismo, pero ejecuta las llamadas enteras";
        Stepi ["stepi", "si"] Nothing COUNT, "Runs an instruction", "Ejecuta una instrucción";
        Nexti ["nexti", "ni"] Nothing COUNT, "Runs an instruction, or a whole call", "Ejecuta una instrucción, o una llamada entera";
        Finish ["finish", "fin"] Nothing NONE, "Runs until the chosen call returns, and shows its result", "Sigue hasta que vuelve la llamada elegida, y muestra su resultado";
        Until ["until", "u", "advance"] Location PLACE, "Runs to a location, or out of a loop, unless the call returns first", "Sigue hasta un lugar, o hasta salir del bucle, salvo que antes vuelva la llamada";
        Restart ["restart", "start"] Nothing NONE, "Starts again, stopped before the first instruction", "Reinicia el programa y lo deja ante la primera instrucción";
    }
    Back {
        ReverseContinue ["reverse-continue", "rc"] Nothing COUNT, "Goes back to the last stop, or to just before a watched value changed", "Retrocede a la parada anterior, o a justo antes de que cambiara un valor vigilado";
        ReverseStep ["reverse-step", "rs"] Nothing COUNT, "Goes back a line, into calls too", "Retrocede una línea, entrando en las llamadas";
        ReverseNext ["reverse-next", "rn"] Nothing COUNT, "Goes back a line, over calls", "Retrocede una línea, sin entrar en las llamadas";
        ReverseStepi ["reverse-stepi", "rsi"] Nothing COUNT, "Goes back an instruction", "Retrocede una instrucción";
        ReverseNexti ["reverse-nexti", "rni"] Nothing COUNT, "Goes back an instruction, or a whole call", "Retrocede una instrucción, o una llamada entera";
        ReverseFinish ["reverse-finish", "rf"] Nothing NONE, "Goes back to where the chosen call was made", "Retrocede hasta donde se hizo la llamada elegida";
        Why ["why"] Expression [" PLACE", " DATO"], "Shows who last wrote a variable, a register or memory, and from which values", "Muestra quién escribió por última vez una variable, un registro o la memoria, y a partir de qué valores";
        Origin ["origin"] Nothing COUNT, "Goes to just before the first write that `why` has shown, or the Nth", "Va justo antes de la primera escritura que ha mostrado `why`, o de la N-ésima";
    }
    Stop {
        Break ["break", "b"] Location [" [LOCATION] [if CONDITION]", " [LUGAR] [if CONDICIÓN]"], "Sets a breakpoint", "Pone un punto de parada";
        TemporaryBreak ["tbreak", "tb"] Location [" [LOCATION] [if CONDITION]", " [LUGAR] [if CONDICIÓN]"], "Sets a breakpoint that is deleted once it stops the program", "Pone un punto de parada que se borra en cuanto detiene el programa";
        Watch ["watch"] Expression [" PLACE [if CONDITION]", " DATO [if CONDICIÓN]"], "Stops when a variable, a register or memory changes", "Detiene el programa cuando cambia una variable, un registro o la memoria";
        ReadWatch ["rwatch"] Expression [" PLACE [if CONDITION]", " DATO [if CONDICIÓN]"], "Stops when a variable or memory is read", "Detiene el programa cuando se lee una variable o la memoria";
        AccessWatch ["awatch"] Expression [" PLACE [if CONDITION]", " DATO [if CONDICIÓN]"], "Stops when it is read or changes", "Lo detiene cuando se lee o cambia";
        Condition ["condition", "cond"] Expression [" N [CONDITION]", " N [CONDICIÓN]"], "Changes the condition of a breakpoint or watchpoint, or removes it", "Cambia la condición de un punto de parada o de vigilancia, o la quita";
        Ignore ["ignore"] Nothing [" N COUNT", " N VECES"], "Lets the program pass it so many times", "Deja que el programa pase por él esas veces";
        Delete ["delete", "d", "del"] Nothing NUMBERS, "Deletes these breakpoints and watchpoints, or all", "Borra esos puntos de parada o de vigilancia, o todos";
        Disable ["disable"] Nothing NUMBERS, "Turns them off", "Los desactiva";
        Enable ["enable"] Nothing NUMBERS, "Turns them on again", "Los vuelve a activar";
    }
    Look {
        Print ["print", "p"] Expression ["[/FORMAT] EXPRESSION", "[/FORMATO] EXPRESIÓN"], "Shows a value", "Muestra un valor";
        Whatis ["whatis"] Expression [" PLACE", " DATO"], "Shows the type of a variable and where it is kept", "Muestra el tipo de una variable y dónde se guarda";
        Display ["display"] Expression ["[/FORMAT] [EXPRESSION]", "[/FORMATO] [EXPRESIÓN]"], "Shows a value at every stop", "Muestra un valor en cada parada";
        Undisplay ["undisplay"] Nothing NUMBERS, "Stops showing these values, or all", "Deja de mostrar esos valores, o todos";
        Info ["info", "i"] Subject [" [SUBJECT]", " [ASUNTO]"], "Lists `breakpoints` (the default), `registers`, `locals`, `args`, `globals`, `display` or `history`", "Muestra `breakpoints` (por omisión), `registers`, `locals`, `args`, `globals`, `display` o `history`";
        Backtrace ["backtrace", "bt", "where"] Full [" [full] [N]", " [full] [N]"], "Lists the calls in progress; with `full`, their variables too", "Enumera las llamadas en curso; con `full`, también sus variables";
        Frame ["frame"] Nothing COUNT, "Chooses the call whose variables are seen", "Elige la llamada cuyas variables se ven";
        Up ["up"] Nothing COUNT, "Chooses its caller", "Elige la que la llamó";
        Down ["down"] Nothing COUNT, "Chooses the one that it called", "Elige la que ella llamó";
        List ["list", "l"] Location [" [LOCATION[,LINE]]", " [LUGAR[,LÍNEA]]"], "Lists ten lines: the next ones, or those around a location", "Muestra diez líneas: las siguientes, o las que rodean un lugar";
        Disassemble ["disassemble", "disas"] Location PLACE, "Lists instructions among the lines that they come from", "Muestra las instrucciones junto a las líneas de las que proceden";
        Examine ["x"] Expression ["[/NFU] ADDRESS [N]", "[/NFU] DIRECCIÓN [N]"], "Shows memory", "Muestra la memoria";
        Stack ["stack"] Nothing COUNT, "Draws the top of the stack with its frames and links", "Dibuja la cima de la pila con sus marcos y enlaces";
        ListFile ["lf"] Nothing NONE, "Lists the whole file", "Muestra el archivo entero";
        ListCode ["le"] Nothing NONE, "Lists every instruction, with macros expanded and its line", "Muestra todas las instrucciones, con las macros expandidas y su línea";
        ViewRegisters ["vr"] Nothing NONE, "Shows the registers", "Muestra los registros";
        ViewMemory ["vm"] Nothing NONE, "Shows the heap, the static data and the stack", "Muestra el montón, los datos estáticos y la pila";
        View ["v"] Nothing NONE, "Shows the registers and the memory", "Muestra los registros y la memoria";
    }
    Change {
        Set ["set"] Expression [" PLACE = EXPRESSION", " DATO = EXPRESIÓN"], "Changes a variable, a register or memory", "Cambia una variable, un registro o la memoria";
        Jump ["jump", "j"] Location [" LOCATION", " LUGAR"], "Makes a location the next to run, without running", "Hace que un lugar sea lo próximo que se ejecute, sin ejecutarlo";
        Execute ["execute"] Expression [" INSTRUCTION", " INSTRUCCIÓN"], "Runs an instruction at once; the word `execute` may be left out", "Ejecuta una instrucción en el acto; la palabra `execute` se puede omitir";
    }
    Other {
        File ["file", "f"] Path [" [NAME]", " [NOMBRE]"], "Loads a program, or the same one again", "Carga un programa, o el mismo otra vez";
        Help ["help", "h", "ayuda"] Topic [" [TOPIC]", " [TEMA]"], "Explains a command, an instruction, `expressions`, `locations` or `formats`", "Explica una orden, una instrucción, `expressions`, `locations` o `formats`";
        Quit ["quit", "q", "exit", "salir"] Nothing NONE, "Leaves; `q` asks first if the program is half-way", "Sale; `q` pregunta antes si el programa está a medias";
    }
}
