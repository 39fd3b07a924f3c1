" Colours for Moggi's calculus. Newer Neovims refine them by the server's semantic tokens.

syntax iskeyword @,48-57,_,'
syntax keyword moggiKeyword as case catch const def else forall if in lambda let mu of rec then try type
syntax match moggiKeyword /^\(class\|instance\|effect\|monad\)\>\|\<where\ze\s*{/
syntax keyword moggiBoolean true false
syntax match moggiType /\<\u\k*/
syntax match moggiNumber /\<\d\+\(\.\d\+\)\=/
syntax match moggiHole /???/
syntax match moggiCommand /^:\a\+!\=/
syntax region moggiString start=/"/ skip=/\\./ end=/"\|$/
syntax match moggiComment /--.*/
syntax region moggiComment start=+/\*+ end=+\*/+

highlight default link moggiKeyword Keyword
highlight default link moggiBoolean Boolean
highlight default link moggiType Type
highlight default link moggiNumber Number
highlight default link moggiHole Todo
highlight default link moggiCommand PreProc
highlight default link moggiString String
highlight default link moggiComment Comment

let b:current_syntax = "moggi"
