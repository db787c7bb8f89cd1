//! The errors that only Emerald has.

use pq_source::messages;

messages! {
    pub enum EmeraldError {
        Elsif { word: String } = "emerald-elsif" {
            en: "Emerald has no `{word}`",
            es: "en Emerald no existe `{word}`",
            help: {
                en: "write `else` and put inside it a whole `if`, with its own `end`",
                es: "escribe `else` y pon dentro un `if` completo, con su propio `end`",
            },
        }
        Return = "emerald-return" {
            en: "Emerald has no `return`",
            es: "en Emerald no existe `return`",
            help: {
                en: "a method gives the value of the last assignment or expression that it runs, so write the value alone",
                es: "un método devuelve el valor de la última asignación o expresión que ejecuta, así que escribe solo el valor",
            },
        }
        Break { word: String } = "emerald-break" {
            en: "Emerald has no `{word}`",
            es: "en Emerald no existe `{word}`",
            help: {
                en: "use a Boolean variable in the condition of the `while`, or an `if`",
                es: "usa una variable booleana en la condición del `while`, o un `if`",
            },
        }
        Remainder = "emerald-remainder" {
            en: "Emerald has no `%`",
            es: "en Emerald no existe `%`",
            help: {
                en: "the remainder of `a` divided by `b` is `a - a / b * b`",
                es: "el resto de dividir `a` entre `b` es `a - a / b * b`",
            },
        }
        SeveralValues = "emerald-several-values" {
            en: "`puts` takes one value",
            es: "`puts` recibe un solo valor",
            help: {
                en: "put the values in one string: `\"#{{a}} #{{b}}\"`",
                es: "pon los valores en una sola cadena: `\"#{{a}} #{{b}}\"`",
            },
        }
        BareArguments { name: String } = "emerald-bare-arguments" {
            en: "the arguments of `{name}` need parentheses",
            es: "los argumentos de `{name}` van entre paréntesis",
            help: { en: "write `{name}(…)`", es: "escribe `{name}(…)`" },
        }
        BlockParameter = "emerald-block-parameter" {
            en: "a block starts with a name for each element, between bars",
            es: "un bloque empieza por un nombre para cada elemento, entre barras",
            help: { en: "add one, such as `|x|`", es: "añade uno, como `|x|`" },
        }
        StatementAsValue { word: String } = "emerald-statement-as-value" {
            en: "`{word}` starts a statement, so it cannot be part of another",
            es: "`{word}` empieza una instrucción, así que no puede formar parte de otra",
            help: {
                en: "start a new line with `{word}`, and put what depends on it before its `end`",
                es: "empieza otra línea con `{word}` y pon antes de su `end` lo que dependa de él",
            },
        }
        EachAsValue = "emerald-each-as-value" {
            en: "`each` is a statement, and cannot be part of an expression",
            es: "`each` es una instrucción y no puede formar parte de una expresión",
        }
        NestedDefinition = "emerald-nested-definition" {
            en: "methods and classes can be defined only at the top level",
            es: "los métodos y las clases solo se pueden definir en el nivel principal",
            help: {
                en: "add the `end` that is missing above, or move the definition out",
                es: "añade el `end` que falta más arriba, o saca fuera la definición",
            },
        }
        MethodInClass = "emerald-method-in-class" {
            en: "a class has only fields, and no methods",
            es: "una clase solo tiene campos, no métodos",
            help: {
                en: "define the method after the class's `end`, with the instance as a parameter",
                es: "define el método tras el `end` de la clase, con la instancia como parámetro",
            },
        }
        FieldOutsideClass = "emerald-field-outside-class" {
            en: "a name with `@` can be used only to declare a field in a class",
            es: "un nombre con `@` solo sirve para declarar un campo dentro de una clase",
            help: {
                en: "the field `@x` of an instance `p` is written `p.x`",
                es: "el campo `@x` de una instancia `p` se escribe `p.x`",
            },
        }
        FieldLiteral = "emerald-field-literal" {
            en: "a field must start as a literal Integer, Float, Char or Boolean",
            es: "el valor inicial de un campo debe ser un literal Integer, Float, Char o Boolean",
        }
        NewWithArguments = "emerald-new-with-arguments" {
            en: "a class's `new` takes no arguments",
            es: "el `new` de una clase no recibe argumentos",
            help: {
                en: "make the instance first, and then assign its fields",
                es: "crea primero la instancia y asigna después sus campos",
            },
        }
        ArrayNew = "emerald-array-new" {
            en: "`Array` is used only as `Array.new(length, value)`",
            es: "`Array` solo se usa en la forma `Array.new(longitud, valor)`",
        }
        EmptyArray = "emerald-empty-array" {
            en: "`[]` has no element to give it a type",
            es: "`[]` no tiene ningún elemento que le dé un tipo",
            help: {
                en: "arrays do not grow; make one of the length you need with `Array.new(length, value)`",
                es: "los arrays no crecen; crea uno del tamaño necesario con `Array.new(longitud, valor)`",
            },
        }
        WideChar = "emerald-wide-char" {
            en: "a Char is one byte, and this character takes more",
            es: "un Char ocupa un byte, y este carácter necesita más",
            help: { en: "put it in a string, with `\"`", es: "ponlo en una cadena, entre `\"`" },
        }
        OpenInterpolation = "emerald-open-interpolation" {
            en: "this `#{{` has no `}}` before the next `\"` or `#`",
            es: "a este `#{{` le falta su `}}` antes del siguiente `\"` o `#`",
            help: {
                en: "close it; if the expression needs a string, assign that to a variable first",
                es: "ciérralo; si la expresión necesita una cadena, asígnala antes a una variable",
            },
        }
        CapitalParameter = "emerald-capital-parameter" {
            en: "a parameter cannot start with a capital, which marks a constant",
            es: "un parámetro no puede empezar por mayúscula, que es lo propio de una constante",
        }
        SmallClass = "emerald-small-class" {
            en: "the name of a class must start with a capital",
            es: "el nombre de una clase debe empezar por mayúscula",
        }
        NotAssignable = "emerald-not-assignable" {
            en: "only a variable, an element or a field can be assigned",
            es: "solo se puede asignar a una variable, un elemento o un campo",
        }
        NameTaken { name: String } = "emerald-name-taken" {
            en: "`{name}` is a method or a class, so it cannot also be a variable",
            es: "`{name}` es un método o una clase, así que no puede ser también una variable",
            help: { en: "choose another name", es: "elige otro nombre" },
        }
        ClassAsValue { name: String } = "emerald-class-as-value" {
            en: "`{name}` is a class, not a value",
            es: "`{name}` es una clase, no un valor",
            help: {
                en: "make an instance with `{name}.new`",
                es: "crea una instancia con `{name}.new`",
            },
        }
        ConstantAgain { name: String } = "emerald-constant-reassigned" {
            en: "`{name}` is a constant, so only one statement can assign it",
            es: "`{name}` es una constante, así que solo se puede asignar en una instrucción",
            help: {
                en: "for a variable, start the name with a small letter or with `$`",
                es: "si quieres una variable, empieza el nombre por minúscula o por `$`",
            },
        }
        ConstantInside { name: String } = "emerald-constant-inside" {
            en: "`{name}` is a constant, so it cannot be assigned in a method or a block",
            es: "`{name}` es una constante, así que no se puede asignar en un método ni en un bloque",
            help: {
                en: "for a variable, start the name with a small letter or with `$`",
                es: "si quieres una variable, empieza el nombre por minúscula o por `$`",
            },
        }
        NeverAssigned { name: String } = "emerald-never-assigned" {
            en: "`{name}` is read, but neither the main program nor a method that is called assigns it",
            es: "se lee `{name}`, pero no se le asigna nada en el programa principal ni en los métodos que se llaman",
        }
        UnknownType { name: String } = "emerald-unknown-type" {
            en: "the type of `{name}` cannot be found, as every assignment to it depends on it",
            es: "no se puede saber el tipo de `{name}`: todas sus asignaciones dependen de él",
            help: {
                en: "give it a first value, such as `{name} = 0`",
                es: "dale un valor inicial, como `{name} = 0`",
            },
        }
        MixedResult { name: String, first: String, second: String } = "emerald-mixed-result" {
            en: "`{name}` gives `{first}` on one path and `{second}` on another, so its value cannot be used",
            es: "`{name}` devuelve `{first}` por un camino y `{second}` por otro, así que no se puede usar su valor",
            help: {
                en: "end every branch with a value of one type; an `if` without `else` may leave `nil`",
                es: "termina todas las ramas con un valor del mismo tipo; un `if` sin `else` puede dejar `nil`",
            },
        }
        Element { found: String } = "emerald-element-type" {
            en: "an array holds Integers, Floats, Chars or Booleans, but this has type `{found}`",
            es: "un array guarda valores Integer, Float, Char o Boolean, pero esto es de tipo `{found}`",
        }
        NotPrintable { found: String } = "emerald-not-printable" {
            en: "a value of type `{found}` has no text to write",
            es: "un valor de tipo `{found}` no se puede escribir como texto",
            help: {
                en: "write its elements or fields one by one",
                es: "escribe sus elementos o sus campos uno a uno",
            },
        }
        EachNeedsArray { found: String } = "emerald-each-needs-array" {
            en: "`each` goes through an array or a string, but this has type `{found}`",
            es: "`each` recorre un array o una cadena, pero esto es de tipo `{found}`",
        }
        LengthAssigned = "emerald-length-assigned" {
            en: "the length of an array cannot be changed",
            es: "la longitud de un array no se puede cambiar",
        }
    }
}
