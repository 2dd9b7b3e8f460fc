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

--- Calls `use` with the integers in `typed`, or else the last ones if `reuse`, or else asks.
---@param program {takesArray: boolean, parameters: string[], assembly: boolean?}
function M.choose(source, program, typed, reuse, use)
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

return M
