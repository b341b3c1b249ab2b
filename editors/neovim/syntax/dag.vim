" Highlighting for when the tree-sitter parser is not installed.
if exists("b:current_syntax")
  finish
endif

" No word is reserved: a keyword starts a statement, and the next token decides.
syntax match dagKeyword /\v%(%(^|[;{}])\s*)@80<=%(import|pool|task|const|node|order|assert)>\ze\s*%(\k|["{])/
syntax match dagKeyword /\v<platform\ze\s*\{|^platform\ze\s*$/
syntax match dagKeyword /\v%(%(\k|[")])\s+)@80<=%(on|cores?)>\ze\s*%($|[^ :=[<-])/
syntax match dagProperty /\v%(<%(node|pool)\s+)@80<!<%(period|deadline|max_period|cores|releases|priority|pin|shared)\ze\s*:/
syntax match dagFunction /\v<%(measured|finish|latency)\ze\s*\(/
syntax match dagNumber /\v<\d[0-9_]*%(\.\d[0-9_]*)?%([eE][+-]?\d+)?%(\s*%([nuµμm]?s|k?Hz)>)?/
syntax match dagOperator /->\|=>\|<=\?/
syntax region dagString start=/"/ skip=/\\./ end=/"/ oneline
syntax region dagComment start=+/\*+ end=+\*/+ contains=@Spell
syntax match dagComment +//.*+ contains=@Spell

highlight default link dagKeyword Keyword
highlight default link dagProperty Identifier
highlight default link dagFunction Function
highlight default link dagNumber Number
highlight default link dagOperator Operator
highlight default link dagString String
highlight default link dagComment Comment

let b:current_syntax = "dag"
