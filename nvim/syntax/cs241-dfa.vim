if exists('b:current_syntax')
  finish
endif

syntax match cs241DfaCount /^\s*\d\+\s*$/
syntax match cs241DfaEscape /\\\%(x\x\x\|\S\)/
syntax match cs241DfaEmpty /\S\@1<!\.EMPTY\S\@!/
syntax match cs241DfaAccepting /\S\+!\S\@!/ contained
syntax match cs241DfaState /^\s*\S\+\|\S\@1<!\S\+\s*$/ contained
syntax match cs241DfaSection /^\s*\.\%(ALPHABET\|INPUT\)\s*$/
syntax region cs241DfaStates matchgroup=cs241DfaSection start=/^\s*\.STATES\s*$/
      \ end=/^\ze\s*\.\%(TRANSITIONS\|INPUT\)\s*$/ contains=cs241DfaAccepting
syntax region cs241DfaTransitions matchgroup=cs241DfaSection start=/^\s*\.TRANSITIONS\s*$/
      \ end=/^\ze\s*\.INPUT\s*$/ contains=cs241DfaState,cs241DfaEscape
syntax sync fromstart

highlight default link cs241DfaCount Number
highlight default link cs241DfaEscape SpecialChar
highlight default link cs241DfaEmpty Constant
highlight default link cs241DfaAccepting Special
highlight default link cs241DfaState Identifier
highlight default link cs241DfaStates Identifier
highlight default link cs241DfaSection Statement
highlight default link cs241DfaTransitions String

let b:current_syntax = 'cs241-dfa'
