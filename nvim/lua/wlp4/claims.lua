-- Kinds of file whose extension other languages use too, so that only the content can tell.
local M = {}

local LINES_READ = 500
local LONGEST_LINE_READ = 200

-- A file is of a kind if some line matches a sign, and none a sign against. The VS Code extension
-- has the same rules in src/claims/kinds.ts, and both are tested on the samples beside it.
local KINDS = {
  ['cs241-mips'] = {
    option = 'wlp4_asm',
    signs = {
      [[\v^\s*(\w+:\s*)*(lis|mfhi|mflo|jalr)\s*\$\d+\s*(;|$)]],
      [[\v^\s*(\w+:\s*)*(add|sub|sltu?|multu?|divu?|beq|bne)\s*\$\d+\s*,\s*\$\d]],
      [[\v^\s*(\w+:\s*)*[ls]w\s*\$\d+\s*,.*\(\s*\$\d]],
      [[\v^\s*(\w+:\s*)*(jr\s*\$31|\.word\s+0x03[eE]00008)>]],
    },
    signs_against = {
      [[\v^\s*(\w+:\s*)*(\.(text|data|globa?l|set|section)|syscall|SECTION)(\s|$)]],
    },
  },
}

local function found(signs, lines)
  return vim.iter(signs):map(vim.regex):any(function(sign)
    return vim.iter(lines):any(function(line)
      return sign:match_str(line) ~= nil
    end)
  end)
end

local function looks_like(kind, buffer)
  local lines = vim.tbl_map(function(line)
    return (line:sub(1, LONGEST_LINE_READ):gsub('\r$', ''))
  end, vim.api.nvim_buf_get_lines(buffer, 0, LINES_READ, false))
  return found(kind.signs, lines) and not found(kind.signs_against, lines)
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
