if exists('b:current_syntax')
  finish
endif

syntax match cs241GrammarNumber /\S\@1<!\d\+\S\@!/
syntax match cs241GrammarConstant /\S\@1<!\%(\.EMPTY\|\.ACCEPT\|ε\|ϵ\|epsilon\|%empty\)\S\@!/
syntax match cs241GrammarAction /\<\%(shift\|reduce\)\ze\s\+\d\+\s*$\|^\s*\%(shift\|print\)\s*$/
syntax match cs241GrammarPrecedence /%\%(left\|right\|nonassoc\|start\|prec\)\>/
syntax match cs241GrammarOperator /->\|→\|::=\|\S\@1<!|\S\@!/
syntax match cs241GrammarDefined /^\s*\S\{-1,}\ze\s*\%(->\|→\|::=\)/
syntax match cs241GrammarComment /^\s*\%(#\|\/\/\).*\S/
syntax match cs241GrammarLeft /^\s*\S\+/ contained
syntax match cs241GrammarSection /^\s*\.\%(INPUT\|TRANSITIONS\|REDUCTIONS\|ACTIONS\|END\)\s*$/
syntax region cs241GrammarRules matchgroup=cs241GrammarSection
      \ start=/^\s*\.\%(CFG\|DERIVATION\)\s*$/ end=/^\ze\s*\.\u\+\s*$/
      \ contains=cs241GrammarLeft,cs241GrammarConstant
syntax sync fromstart

highlight default link cs241GrammarNumber Number
highlight default link cs241GrammarConstant Constant
highlight default link cs241GrammarAction Keyword
highlight default link cs241GrammarPrecedence PreProc
highlight default link cs241GrammarOperator Operator
highlight default link cs241GrammarDefined Identifier
highlight default link cs241GrammarComment Comment
highlight default link cs241GrammarLeft Identifier
highlight default link cs241GrammarSection Statement

let b:current_syntax = 'cs241-grammar'
