"""Records runs in MLflow. Only `store` and `recorder` import it, in a process of their own."""
