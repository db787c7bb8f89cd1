def area(Side)
end
