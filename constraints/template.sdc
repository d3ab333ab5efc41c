# Timing of @NAME@ at @MHZ@ MHz. The logic outside gets a fifth of the period at each port.
create_clock -name aclk -period @PERIOD@ [get_ports aclk]
set_input_delay -clock aclk @IO_DELAY@ [get_ports {@INPUTS@}]
set_output_delay -clock aclk @IO_DELAY@ [all_outputs]
