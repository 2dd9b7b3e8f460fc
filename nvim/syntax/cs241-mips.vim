if exists('b:current_syntax')
  finish
endif

syntax keyword cs241MipsInstruction add sub mult multu div divu mfhi mflo lis
syntax keyword cs241MipsInstruction lw sw slt sltu beq bne jr jalr
syntax match cs241MipsNumber /-\=\<\%(0x\x\+\|\d\+\)\>/
syntax match cs241MipsRegister /\$\d\+/
syntax match cs241MipsDirective /\.\%(word\|import\|export\)\>/
syntax match cs241MipsLabel /\<\a\w*:/
syntax match cs241MipsComment /;.*/

highlight default link cs241MipsInstruction Statement
highlight default link cs241MipsNumber Number
highlight default link cs241MipsRegister Identifier
highlight default link cs241MipsDirective PreProc
highlight default link cs241MipsLabel Function
highlight default link cs241MipsComment Comment

let b:current_syntax = 'cs241-mips'
