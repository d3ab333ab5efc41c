# Timing of @NAME@ at @MHZ@ MHz, for out-of-context synthesis in Vivado. No tool has checked this file.
create_clock -name aclk -period @PERIOD@ [get_ports aclk]
