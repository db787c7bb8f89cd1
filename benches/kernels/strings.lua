-- Builds short lists of numbers as text and keeps the greatest: joining and comparing strings.
local function list(seed)
  local text = "["
  for _ = 1, 8 do
    seed = (seed * 1103 + 12345) % 1000003
    text = text .. seed .. ", "
  end
  return text .. "]"
end

local lists = io.read("*n")
local greatest, changes = "", 0
for n = 0, lists - 1 do
  local line = list(n) .. " #" .. n
  if line > greatest then
    greatest = line
    changes = changes + 1
  end
end
print(changes .. " " .. greatest)
