BEGIN
L 0: /* sin cerrar
END
