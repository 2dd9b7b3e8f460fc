-- The split that shows a run.
local api = vim.api
local panes = require('wlp4.panes')

local M = {}

local HEIGHT = 12

local pane
local heading

local function exists()
  return pane ~= nil and api.nvim_buf_is_loaded(pane)
end

local function last_line()
  return api.nvim_buf_get_lines(pane, -2, -1, true)[1]
end

--- Empties the split and shows it. `on_close` is called if its buffer goes away.
function M.open(source, on_close)
  if not exists() then
    pane = panes.create('output', 'wlp4-output')
    api.nvim_create_autocmd('BufUnload', { buffer = pane, callback = vim.schedule_wrap(on_close) })
    vim.keymap.set('n', 'i', '<Cmd>Wlp4Input<CR>', { buffer = pane })
    vim.keymap.set('n', '<C-d>', '<Cmd>Wlp4Input!<CR>', { buffer = pane })
    vim.keymap.set('n', '<C-c>', '<Cmd>Wlp4Stop<CR>', { buffer = pane })
  end
  heading = panes.short_name(source)
  panes.write(pane, 0, {})
  panes.show(pane, source, { split = 'below', win = -1, height = HEIGHT })
end

function M.set_status(status)
  if exists() then
    panes.set_title(pane, heading .. ': ' .. status)
  end
end

--- Adds text. A window follows it unless its cursor has been moved off the last line.
function M.append(text)
  if not exists() then
    return
  end
  local following = vim.tbl_filter(function(window)
    return api.nvim_win_get_cursor(window)[1] == api.nvim_buf_line_count(pane)
  end, vim.fn.win_findbuf(pane))
  panes.write(pane, -2, vim.split(last_line() .. text, '\n', { plain = true }))
  for _, window in ipairs(following) do
    api.nvim_win_set_cursor(window, { api.nvim_buf_line_count(pane), 0 })
  end
end

--- Adds the last lines, below whatever the program left unfinished.
function M.conclude(lines)
  if exists() then
    M.append((last_line() == '' and '' or '\n') .. table.concat(lines, '\n'))
  end
end

return M
