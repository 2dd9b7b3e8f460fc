if exists('b:current_syntax')
  finish
endif

syntax keyword wlp4Type int long
syntax keyword wlp4Conditional if else
syntax keyword wlp4Repeat while
syntax keyword wlp4Statement return new delete
syntax keyword wlp4Builtin wain println putchar getchar
syntax keyword wlp4Null NULL
syntax keyword wlp4Todo TODO FIXME contained
syntax match wlp4Number /\<\d\+\>/
syntax match wlp4Procedure /\<\a\w*\ze\s*(/
syntax match wlp4Operator /[-+*\/%&=<>]\|!=/
syntax match wlp4Comment /\/\/.*/ contains=wlp4Todo,@Spell

highlight default link wlp4Type Type
highlight default link wlp4Conditional Conditional
highlight default link wlp4Repeat Repeat
highlight default link wlp4Statement Statement
highlight default link wlp4Builtin Function
highlight default link wlp4Null Constant
highlight default link wlp4Todo Todo
highlight default link wlp4Number Number
highlight default link wlp4Procedure Function
highlight default link wlp4Operator Operator
highlight default link wlp4Comment Comment

let b:current_syntax = 'wlp4'
