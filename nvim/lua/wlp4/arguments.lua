-- The integers that a run gives to the program.
local server = require('wlp4.server')

local M = {}

local SMALLEST, LARGEST = -2 ^ 31, 2 ^ 31 - 1

---@return {args: integer[], array: boolean?}? argument, string? problem
local function parse(text, program)
  local bracketed = text:match('^%s*[%[{(](.*)[%]})]%s*$')
  local integers = {}
  for word in (bracketed or text):gmatch('[^%s,]+') do
    local value = word:match('^[-+]?%d+$') and tonumber(word)
    if not value or value < SMALLEST or value > LARGEST then
      return nil, ('`%s` is not an integer from %d to %d.'):format(word, SMALLEST, LARGEST)
    end
    table.insert(integers, value == 0 and 0 or value) -- Lua has a negative zero.
  end
  if program.assembly then
    return { args = integers, array = bracketed ~= nil or #integers > 2 }
  elseif not program.takesArray and #integers ~= 2 then
    return nil, 'wain takes two integers, as in `:Wlp4Run 3 4`.'
  end
  return { args = integers }
end

local function question(program)
  if program.assembly then
    return 'Up to two integers for $1 and $2, or [an array]: '
  end
  local form = program.takesArray and 'Elements of %s: ' or 'Integers %s and %s: '
  return form:format(unpack(program.parameters))
end

---@param program {takesArray: boolean, parameters: string[], assembly: boolean?}
local function choose_for(source, program, typed, reuse, use)
  local function accept(text)
    if not text or not vim.api.nvim_buf_is_loaded(source) then
      return
    end
    local argument, problem = parse(text, program)
    if not argument then
      return server.complain(problem)
    end
    vim.b[source].wlp4_arguments = text
    use(argument)
  end

  local last = vim.b[source].wlp4_arguments
  if typed ~= '' then
    accept(typed)
  elseif reuse and last then
    accept(last)
  else
    vim.ui.input({ prompt = question(program), default = last }, accept)
  end
end

--- Calls `use` with the integers in `typed`, or else the last ones if `reuse`, or else asks.
---@param use fun(argument: table, client: vim.lsp.Client, program: table)
function M.choose(source, typed, reuse, use)
  local client = server.client(source, server.RUNNABLE)
  if not client then
    return
  end
  server.execute(client, source, 'wlp4.describe', {}, function(failure, program)
    if not program then
      local no_wain = 'there is nothing to run: the program needs a wain with two parameters.'
      return server.complain(failure and failure.message or no_wain)
    elseif not program.canRun then
      return use({ args = {} }, client, program) -- It is refused, with the reason and its line.
    end
    choose_for(source, program, typed, reuse, function(argument)
      use(argument, client, program)
    end)
  end)
end

return M
