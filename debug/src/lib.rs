//! A reversible debugging session for the P-machine and the Q-machine
