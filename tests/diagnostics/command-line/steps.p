again: ujp again;
