; SYNTAX TEST "source.cs241-mips"

loop: lw $3, -4($30) ; add $1
; <---- entity.name.function.label.cs241-mips
;     ^^ keyword.other.instruction.cs241-mips
;               ^^^ variable.other.register.cs241-mips
;            ^^ constant.numeric.cs241-mips
;                    ^^^^^^^^ comment.line.semicolon.cs241-mips

add: beq $0, $32, sub
; <--- entity.name.function.label.cs241-mips
;    ^^^ keyword.other.instruction.cs241-mips
;            ^^^ invalid.illegal.register.cs241-mips
;                 ^^^ entity.name.function.label.cs241-mips

    jalr $31
;   ^^^^ keyword.other.instruction.cs241-mips

    .word 0xffff000c
;   ^^^^^ keyword.control.directive.cs241-mips
;         ^^^^^^^^^^ constant.numeric.cs241-mips

.import print
; <------- keyword.control.directive.cs241-mips
;       ^^^^^ entity.name.function.label.cs241-mips

a: b: sltu $3,$t0,$0
;  ^ entity.name.function.label.cs241-mips
;     ^^^^ keyword.other.instruction.cs241-mips
;             ^^^ invalid.illegal.register.cs241-mips
;                 ^^ variable.other.register.cs241-mips

    addi $1, $1, 1
;   ^^^^ - keyword.other.instruction.cs241-mips
