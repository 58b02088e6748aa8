"""Pictures that hold RGB pixels."""
