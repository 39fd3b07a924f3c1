//! What other languages call our constants, functions and types.

/// Ours, and theirs.
#[rustfmt::skip]
const TERMS: &[(&str, &str)] = &[
    ("true", "True TRUE tru otherwise"),
    ("false", "False FALSE fls"),
    ("None", "Nothing NONE null nullptr undefined none nothing"),
    ("Some", "Just SOME some just"),
    ("Inl", "Left inl Err"),
    ("Inr", "Right inr Ok"),
    ("()", "unit tt void pass skip"),
    ("[]", "empty emptyList Nil mempty"),
    ("new", "ref newIORef newSTRef newRef box alloc Ref"),
    ("deref", "readIORef readSTRef readRef unbox get read"),
    ("update", "writeIORef writeSTRef writeRef set put assign write"),
    ("modify", "modifyIORef modifySTRef"),
    ("raise", "throw error failwith throwError throwIO panic invalid_arg"),
    ("fail", "mzero"),
    ("choose", "mplus amb"),
    ("join", "mu flatten"),
    ("concat", "flatten"),
    ("bind", "flatMap"),
    ("println", "putStrLn print_endline puts printLn displayln log writeln echo"),
    ("print", "putStr print_string write"),
    ("show", "str string_of_int toString to_string String repr showInt"),
    ("showFloat", "string_of_float"),
    ("showBool", "string_of_bool"),
    ("toFloat", "float float_of_int fromIntegral real toDouble"),
    ("toInt", "int int_of_string parseInt read readMaybe"),
    ("length", "len count size List_length"),
    ("size", "len strlen"),
    ("chars", "explode toList"),
    ("slice", "substring substr"),
    ("head", "hd car first headOption"),
    ("tail", "tl cdr rest"),
    ("isEmpty", "null is_empty isnil empty"),
    ("reverse", "rev reversed"),
    ("sort", "sorted"),
    ("foldl", "fold_left foldLeft reduce fold foldl'"),
    ("foldr", "fold_right foldRight"),
    ("any", "exists some"),
    ("all", "for_all forall every"),
    ("traverse", "mapM"),
    ("forEach", "forM_ forM for_ foreach iter mapM_ for_each"),
    ("fmap", "liftM"),
    ("orElse", "fromMaybe getOrElse unwrap_or getOpt"),
    ("isSome", "isJust is_some isDefined"),
    ("joinWith", "intercalate mkString"),
    ("zip", "combine"),
    ("lookup", "assoc"),
    ("not", "negb"),
    (":quit", "quit exit q"),
    (":help", "help"),
];

#[rustfmt::skip]
const TYPES: &[(&str, &str)] = &[
    ("Int", "int nat Nat Natural Integer integer Long long short BigInt Z number Number Num i8 i16 i32 i64 u8 \
             u16 u32 u64 usize isize"),
    ("Bool", "bool Boolean boolean"),
    ("String", "string str Str Text Char char"),
    ("Float", "float Double double Real real f32 f64"),
    ("Unit", "unit void Void None"),
    ("Top", "top Any any AnyRef Object object unknown"),
    ("Bot", "bot Bottom Never never Nothing"),
    ("T", "IO M Monad Promise Future"),
    ("Ref", "IORef STRef Cell RefCell"),
    ("Option", "Maybe maybe option Optional"),
    ("List", "list Vec Vector Seq Array array ArrayList LinkedList Listof"),
];

fn ours(table: &'static [(&str, &str)], word: &str) -> impl Iterator<Item = &'static str> {
    let rows = table
        .iter()
        .filter(move |(_, theirs)| theirs.split(' ').any(|their| their == word));
    rows.map(|(ours, _)| *ours)
}

/// What a word of another language may mean here, the likeliest first.
pub fn our_terms(word: &str) -> impl Iterator<Item = &'static str> {
    ours(TERMS, word)
}

pub fn our_type(word: &str) -> Option<&'static str> {
    ours(TYPES, word).next()
}
