-- Builds, walks and drops many complete binary trees, while one large tree stays alive.
local function build(depth)
  if depth > 0 then
    return { build(depth - 1), build(depth - 1) }
  end
  return {}
end

local function count(node)
  if node[1] == nil then
    return 1
  end
  return 1 + count(node[1]) + count(node[2])
end

local deepest = io.read("*n")
local lasting = build(deepest)
for depth = 4, deepest, 4 do
  local nodes = 0
  for _ = 1, 2 ^ (deepest - depth + 4) do
    nodes = nodes + count(build(depth))
  end
  print(nodes)
end
print(count(lasting))
