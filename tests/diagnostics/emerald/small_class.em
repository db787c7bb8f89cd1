class point
end
