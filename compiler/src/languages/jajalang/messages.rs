//! The errors that only JajaLANG has, by the phase that finds them.

use pq_source::{Phrase, messages};

messages! {
    pub enum Syntax {
        NotAStatement = "jaja-not-a-statement" {
            en: "this is neither an assignment nor a call, so it is not a statement",
            es: "esto no es una asignación ni una llamada, así que no es una instrucción",
            help: {
                en: "a call needs `()`, and a declaration needs a type; there is no `break` or `continue`",
                es: "una llamada necesita `()` y una declaración necesita un tipo; no existen `break` ni `continue`",
            },
        }
        BadPath = "jaja-import-path" {
            en: "`#traficar` needs a path that ends in `.jaja`, with no quotes or blanks",
            es: "`#traficar` necesita una ruta terminada en `.jaja`, sin comillas ni espacios",
            help: { en: "write `#traficar lib/lists.jaja`", es: "escribe `#traficar lib/listas.jaja`" },
        }
        BadDirective = "jaja-directive" {
            en: "`#` can only start `#traficar`",
            es: "`#` solo puede iniciar `#traficar`",
            help: {
                en: "import with `#traficar file.jaja`; a comment starts with `//`",
                es: "importa con `#traficar archivo.jaja`; un comentario empieza por `//`",
            },
        }
        NotAtTop { word: &'static str } = "jaja-not-at-top-level" {
            en: "`{word}` cannot be inside a block",
            es: "`{word}` no puede ir dentro de un bloque",
            help: { en: "move it out of every `{{ }}`", es: "sácalo de todas las llaves" },
        }
        NoText = "jaja-text" {
            en: "JajaLANG has no strings or characters",
            es: "JajaLANG no tiene cadenas ni caracteres",
        }
        NoReals = "jaja-real" {
            en: "JajaLANG has no numbers with a decimal point",
            es: "JajaLANG no tiene números con decimales",
        }
        CommaInParameters = "jaja-comma-in-parameters" {
            en: "parameters are separated by `->`, not by commas",
            es: "los parámetros se separan con `->`, no con comas",
            help: {
                en: "write `diver f(a: ent -> b: ent)`; the commas are for calls",
                es: "escribe `diver f(a: ent -> b: ent)`; las comas son para las llamadas",
            },
        }
        ResultArrow = "jaja-result-type" {
            en: "the type of the result goes after the parameters and a `->`",
            es: "el tipo del resultado va detrás de los parámetros y de una `->`",
            help: { en: "write `diver f() -> ent {{ ... }}`", es: "escribe `diver f() -> ent {{ ... }}`" },
        }
        TypeBeforeName = "jaja-type-before-name" {
            en: "a parameter or a field has its name first, and then `:` and its type",
            es: "un parámetro o un campo lleva primero su nombre, y después `:` y su tipo",
            help: { en: "write `n: ent`", es: "escribe `n: ent`" },
        }
        SemicolonInFields = "jaja-semicolon-in-fields" {
            en: "fields are separated by commas, not by `;`",
            es: "los campos se separan con comas, no con `;`",
        }
        MissingDiver { name: String } = "jaja-missing-diver" {
            en: "a function starts with `diver`",
            es: "una función empieza por `diver`",
            help: {
                en: "write `diver {name}(...) {{ ... }}`, with `-> ent` before the `{{` if it returns an `ent`",
                es: "escribe `diver {name}(...) {{ ... }}`, con `-> ent` antes de la `{{` si devuelve un `ent`",
            },
        }
        LoopHeading = "jaja-para-heading" {
            en: "a `para` takes a name, `=`, its first value, `->` and its bound",
            es: "un `para` lleva un nombre, `=`, su valor inicial, `->` y su límite",
            help: {
                en: "`para i = 0 -> 10 {{ ... }}` counts from 0 to 9",
                es: "`para i = 0 -> 10 {{ ... }}` cuenta de 0 a 9",
            },
        }
        ElseIf = "jaja-sino-si" {
            en: "a further condition goes straight after `sino`, with no `si`",
            es: "la siguiente condición va justo detrás de `sino`, sin `si`",
            help: { en: "write `sino x > 0 {{ ... }}`", es: "escribe `sino x > 0 {{ ... }}`" },
        }
        Increment = "jaja-increment" {
            en: "JajaLANG has no `++` or `--`",
            es: "en JajaLANG no existen `++` ni `--`",
            help: { en: "write `x += 1;` or `x -= 1;`", es: "escribe `x += 1;` o `x -= 1;`" },
        }
        ArrowField = "jaja-arrow-field" {
            en: "`->` does not follow a pointer",
            es: "`->` no sirve para seguir un puntero",
            help: { en: "write `(@p).field`", es: "escribe `(@p).campo`" },
        }
        Star = "jaja-star" {
            en: "pointers are written with `@`, not with `*`",
            es: "los punteros se escriben con `@`, no con `*`",
            help: {
                en: "`ent@ p;` declares one, and `@p` is what it points to",
                es: "`ent@ p;` declara uno, y `@p` es aquello a lo que apunta",
            },
        }
        NewArray = "jaja-nuevo-array" {
            en: "an array of a given size is made without `nuevo`",
            es: "un array de un tamaño dado se crea sin `nuevo`",
            help: { en: "write `ent a[] = ent[n];`", es: "escribe `ent a[] = ent[n];`" },
        }
        SizeAndValue = "jaja-size-and-value" {
            en: "an array is declared with a size or with a value, but not with both",
            es: "un array se declara con un tamaño o con un valor, pero no con ambos",
            help: { en: "write `ent a[] = [1, 2, 3];`", es: "escribe `ent a[] = [1, 2, 3];`" },
        }
        SizeAfterType = "jaja-size-after-type" {
            en: "the size of an array goes after the name, not after the type",
            es: "el tamaño de un array va detrás del nombre, no del tipo",
            help: {
                en: "write `ent a[3];`, or `vector(ent, 3) a;` for a size that never changes",
                es: "escribe `ent a[3];`, o `vector(ent, 3) a;` si el tamaño no va a cambiar",
            },
        }
    }
}

messages! {
    pub enum ImportError {
        NotFound { path: String } = "jaja-import-not-found" {
            en: "there is no file `{path}` to import",
            es: "no existe ningún archivo `{path}` que importar",
            help: {
                en: "a relative path is tried from this file's folder, the main file's folder and the working folder",
                es: "una ruta relativa se busca desde la carpeta de este archivo, la del archivo principal y la de trabajo",
            },
        }
        Unreadable { path: String, reason: Phrase } = "jaja-import-unreadable" {
            en: "`{path}` cannot be imported: {reason}",
            es: "no se puede importar `{path}`: {reason}",
        }
        Cycle { path: String } = "jaja-import-cycle" {
            en: "`{path}` ends up importing itself",
            es: "`{path}` acaba importándose a sí mismo",
            help: {
                en: "move what these files share to one that imports none of them",
                es: "lleva lo que comparten estos archivos a otro que no importe ninguno de ellos",
            },
        }
        TooDeep { limit: usize } = "jaja-imports-too-deep" {
            en: "imports are nested deeper than the limit of {limit} files",
            es: "las importaciones superan el límite de {limit} archivos anidados",
        }
        Clash { name: String } = "jaja-import-clash" {
            en: "this import brings in `{name}`, which already means something else here",
            es: "esta importación trae `{name}`, que aquí ya significa otra cosa",
            help: {
                en: "keep the file's names apart with `como`: `#traficar file.jaja como m`, and then `m::{name}`",
                es: "separa los nombres del archivo con `como`: `#traficar archivo.jaja como m`, y después `m::{name}`",
            },
        }
        UnknownNamespace { name: String } = "jaja-unknown-namespace" {
            en: "no file has been imported as `{name}` above this point",
            es: "hasta aquí no se ha importado ningún archivo como `{name}`",
            help: { en: "write `#traficar file.jaja como {name}`", es: "escribe `#traficar archivo.jaja como {name}`" },
        }
    }
}

messages! {
    pub enum Semantic {
        TooEarly { name: String } = "jaja-used-before-declaration" {
            en: "`{name}` is used before it is declared",
            es: "`{name}` se usa antes de su declaración",
            help: {
                en: "move the declaration up; only functions can be used above theirs",
                es: "sube la declaración; solo las funciones se pueden usar antes de la suya",
            },
        }
        WrongKind { name: String, is: Phrase, wanted: Phrase } = "jaja-wrong-kind-of-name" {
            en: "`{name}` is {is}, but {wanted} is needed here",
            es: "`{name}` es {is}, pero aquí hace falta {wanted}",
        }
        NotARecord { found: String } = "jaja-not-a-record" {
            en: "a record is needed here, but this has type `{found}`",
            es: "aquí hace falta un registro, pero esto es de tipo `{found}`",
        }
        ThroughPointer { found: String, example: String } = "jaja-selector-on-pointer" {
            en: "this is a pointer, of type `{found}`, so it must be followed before a part is chosen",
            es: "esto es un puntero, de tipo `{found}`, y hay que seguirlo antes de elegir una parte",
            help: { en: "write `{example}`, with the parentheses", es: "escribe `{example}`, con los paréntesis" },
        }
        NotAPointer { found: String } = "jaja-not-a-pointer" {
            en: "a pointer is needed here, but this has type `{found}`",
            es: "aquí hace falta un puntero, pero esto es de tipo `{found}`",
        }
        ContainsItself { name: String } = "jaja-record-contains-itself" {
            en: "`{name}` cannot contain itself",
            es: "`{name}` no puede contenerse a sí mismo",
            help: { en: "use a pointer: `{name}@`", es: "usa un puntero: `{name}@`" },
        }
        NotAPlace { purpose: Phrase } = "jaja-not-a-place" {
            en: "only a variable, an element, a field or `@p` can be {purpose}",
            es: "solo una variable, un elemento, un campo o `@p` se puede {purpose}",
        }
        UntypedLiteral = "jaja-literal-without-type" {
            en: "nothing here tells the type of this literal",
            es: "aquí nada indica de qué tipo es este literal",
            help: { en: "put it in a variable first", es: "guárdalo antes en una variable" },
        }
        MisfitLiteral { expected: String } = "jaja-literal-type" {
            en: "`{expected}` is needed here, and this literal cannot have that type",
            es: "aquí hace falta `{expected}`, y este literal no puede ser de ese tipo",
            help: {
                en: "`[ ]` makes an array or a vector, and `{{ }}` a record; neither makes a pointer, even after `nuevo`",
                es: "`[ ]` crea un array o un vector, y `{{ }}` un registro; ninguno crea un puntero, ni siquiera tras `nuevo`",
            },
        }
        LiteralLength { expected: String, found: usize } = "jaja-literal-length" {
            en: "this literal has length {found}, but `{expected}` is needed here",
            es: "este literal tiene longitud {found}, pero aquí hace falta `{expected}`",
        }
        MissingField { owner: String, name: String } = "jaja-missing-field" {
            en: "this literal gives no value to the field `{name}` of `{owner}`",
            es: "este literal no da valor al campo `{name}` de `{owner}`",
        }
        ReturnOutside = "jaja-devuelve-outside" {
            en: "`devuelve` can only be inside a function",
            es: "`devuelve` solo puede ir dentro de una función",
        }
        ReturnNeedsValue { name: String, result: String } = "jaja-devuelve-without-value" {
            en: "`{name}` returns `{result}`, so this `devuelve` needs a value",
            es: "`{name}` devuelve `{result}`, así que este `devuelve` necesita un valor",
        }
        ReturnHasValue { name: String } = "jaja-devuelve-with-value" {
            en: "`{name}` has no result, so this `devuelve` cannot have a value",
            es: "`{name}` no tiene resultado, así que este `devuelve` no puede llevar un valor",
            help: {
                en: "give the type of the result after the parameters: `diver {name}(...) -> ent`",
                es: "indica el tipo del resultado tras los parámetros: `diver {name}(...) -> ent`",
            },
        }
        EntryParameters = "jaja-tronco-parameters" {
            en: "`tronco` is where the program starts, so it cannot have parameters",
            es: "`tronco` es donde empieza el programa, así que no puede tener parámetros",
        }
        NothingRuns = "jaja-nothing-runs" {
            en: "this function is never called: a program starts at `tronco`",
            es: "nadie llama a esta función: un programa empieza en `tronco`",
            help: { en: "rename it `tronco`", es: "cámbiale el nombre por `tronco`" },
        }
    }
}
