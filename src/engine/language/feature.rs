//! The ways in which a language can differ from Racket, by name.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    /// Its textbook evaluates by substitution, which is then the default model.
    TaughtBySubstitution,
    /// DrRacket steps it, and so sets the conventions of the substitution model.
    SteppedByDrRacket,
    /// In those steps, the name of a defined function is a value.
    FunctionNamesAreValues,
    /// A state shows a built-in constant as its value, however it was written.
    ConstantsShownAsValues,

    /// The reader has no `.` for pairs.
    NoDots,
    /// Each form has only its simplest shape, and a mistake in one is put in plain words.
    RestrictedForms,
    /// Definitions stand only at the top level and in `local`.
    NoInternalDefinitions,
    /// `(define name 'datum)` keeps the datum for macros to read, and so can stand only at the top level.
    KeepsQuotedDefinitions,
    /// A module cannot define a name that it imports.
    NoRedefinition,
    /// A function's name can only be called, and with the right number of arguments.
    FirstOrder,
    /// Only a name can follow the opening bracket of a call.
    NamedOperators,
    LambdaOnlyInDefinitions,
    NoNullaryFunctions,
    NoNamedLet,
    /// Only a symbol or `()` can be quoted.
    QuoteOnlySymbols,
    ImmutableParameters,
    OneArmedIf,

    /// The tests of conditionals must be booleans, and `and` and `or` keep their operands.
    BooleanTests,
    /// It is an error for no clause of a `cond` or a `case` to apply.
    ExhaustiveClauses,
    CaseByEqv,
    /// Unless every clause of a `case` lists only simple data, what each starts with is taken as one datum. Racket's `r5rs`
    /// does so, and then no list of choices ever matches.
    WholeCaseData,
    /// The definitions that start a body, and the bindings of a `letrec`, get their values together.
    SimultaneousDefinitions,
    /// Structures are transparent, and a type's name is no constructor.
    PlainStructs,
    /// Every field has a setter.
    SettableStructs,
    /// A loop takes a string as strings of one letter.
    LoopsOverLetters,
    /// A promise may force itself, and one that has failed runs again.
    ReentrantPromises,
    /// A structure definition also defines the signatures of its type.
    Signatures,
    /// The `check-` forms wait until the rest of the program has run.
    TestsRunLast,
    /// A module does not print the values of its expressions.
    SilentModules,
    /// An argument or a definition is evaluated when its value is first needed.
    CallByNeed,
    /// Names are read in small letters.
    FoldsCase,
    /// A module provides all that it defines.
    ExportsEverything,
    /// `values` makes one value, a tuple, which `define-values` takes apart.
    ValuesAreTuples,
    /// A backquote makes an S-expression, which is a type of its own.
    QuotesSExpressions,
    /// A clause of `type-case` has the variant and its fields in one pair of brackets.
    VariantPatterns,
    /// `(x : type)` declares the type of a definition.
    InfixDeclarations,
    /// Its types are read and not checked.
    UncheckedTypes,
}
