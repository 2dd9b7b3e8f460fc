-- Kinds of file whose extension other languages use too, so that only the content can tell.
local M = {}

local LINES_READ = 500
local LONGEST_LINE_READ = 200

local ASSEMBLY_SIGNS = {
  [[\v^\s*(\w+:\s*)*(lis|mfhi|mflo|jalr)\s*\$\d+\s*(;|$)]],
  [[\v^\s*(\w+:\s*)*(add|sub|sltu?|multu?|divu?|beq|bne)\s*\$\d+\s*,\s*\$\d]],
  [[\v^\s*(\w+:\s*)*[ls]w\s*\$\d+\s*,.*\(\s*\$\d]],
  [[\v^\s*(\w+:\s*)*(jr\s*\$31|\.word\s+0x03[eE]00008)>]],
}
local OTHER_ASSEMBLY = [[\v^\s*(\w+:\s*)*(\.(text|data|globa?l|set|section)|syscall|SECTION)(\s|$)]]

local BLANK_OR_COMMENT = [[\v^\s*(#|//|$)]]
local SECTIONED = [[\v^\s*\.CFG\s*$]]
local TEXTBOOK = [[\v^\s*(\%(left|right|nonassoc|start)\s|[^ \t=;]+\s*(-\>|→|::\=))]]
local SETTING = [=[\v^\s*(\[[[:alnum:]_ .:-]+\]\s*$|[[:alnum:]_.-]+\s*\=)]=]

local function found(signs, lines)
  return vim.iter(signs):map(vim.regex):any(function(sign)
    return vim.iter(lines):any(function(line)
      return sign:match_str(line) ~= nil
    end)
  end)
end

local function is_assembly(lines)
  return found(ASSEMBLY_SIGNS, lines) and not found({ OTHER_ASSEMBLY }, lines)
end

--- Counted terminals, counted nonterminals, a start symbol, and the count of the rules.
local function is_counted(lines)
  lines = vim.split(vim.trim(table.concat(lines, '\n')), '%s*\n%s*')
  local function after_list(index)
    local count = index and tonumber((lines[index] or ''):match('^%d+$'))
    return count and index + count + 1
  end
  local start = after_list(after_list(1))
  return start and after_list(start + 1) and lines[start]:match('^%S*[^%s%d]%S*$')
end

local function is_grammar(lines)
  local first = vim.iter(lines):find(function(line)
    return not found({ BLANK_OR_COMMENT }, { line })
  end)
  return found({ SECTIONED }, { first })
    or (found({ TEXTBOOK }, { first }) and not found({ SETTING }, lines))
    or is_counted(lines)
end

-- The VS Code extension has the same rules in src/claims/, and both are tested on its samples.
local KINDS = {
  ['cs241-mips'] = { option = 'wlp4_asm', matches = is_assembly },
  ['cs241-grammar'] = { option = 'wlp4_cfg', matches = is_grammar },
}

local function looks_like(kind, buffer)
  local lines = vim.tbl_map(function(line)
    return (line:sub(1, LONGEST_LINE_READ):gsub('\r$', ''))
  end, vim.api.nvim_buf_get_lines(buffer, 0, LINES_READ, false))
  return kind.matches(lines)
end

--- `filetype` if the user's option, or else the buffer's content, says so; otherwise nil.
---@param buffer integer? absent when Neovim is asked about a name alone
function M.claim(filetype, buffer)
  local kind = KINDS[filetype]
  local choice = vim.g[kind.option]
  if choice == 'always' then
    return filetype
  end
  local readable = buffer ~= nil and vim.api.nvim_buf_is_loaded(buffer)
  return choice ~= 'never' and readable and looks_like(kind, buffer) and filetype or nil
end

return M
