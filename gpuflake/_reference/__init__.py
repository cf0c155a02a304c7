"""The numpy twins: plain, slow statements of what each GPU engine must compute."""
