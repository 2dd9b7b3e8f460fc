-- The integers that a run gives to wain.
local server = require('wlp4.server')

local M = {}

local SMALLEST, LARGEST = -2 ^ 31, 2 ^ 31 - 1

---@return integer[]? integers, string? problem
local function parse(text, wain)
  local integers = {}
  for word in text:gmatch('[^%s,]+') do
    local value = word:match('^[-+]?%d+$') and tonumber(word)
    if not value or value < SMALLEST or value > LARGEST then
      return nil, ('`%s` is not an integer from %d to %d.'):format(word, SMALLEST, LARGEST)
    end
    table.insert(integers, value == 0 and 0 or value) -- Lua has a negative zero.
  end
  if not wain.takesArray and #integers ~= 2 then
    return nil, 'wain takes two integers, as in `:Wlp4Run 3 4`.'
  end
  return integers
end

--- Calls `use` with the integers in `typed`, or else the last ones if `reuse`, or else asks.
---@param wain {takesArray: boolean, parameters: string[]}
function M.choose(source, wain, typed, reuse, use)
  local function accept(text)
    if not text or not vim.api.nvim_buf_is_loaded(source) then
      return
    end
    local integers, problem = parse(text, wain)
    if not integers then
      return server.complain(problem)
    end
    vim.b[source].wlp4_arguments = text
    use(integers)
  end

  local last = vim.b[source].wlp4_arguments
  if typed ~= '' then
    accept(typed)
  elseif reuse and last then
    accept(last)
  else
    local question = wain.takesArray and 'Elements of %s: ' or 'Integers %s and %s: '
    vim.ui.input({ prompt = question:format(unpack(wain.parameters)), default = last }, accept)
  end
end

return M
